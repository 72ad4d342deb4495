#include <array>
#include <cmath>
#include <functional>

#include <hashbound/probability/tail_bounds.hpp>

#include "support/support.hpp"

namespace hashbound::test {
namespace {

/// That the number of heads in `flips` is one that `counts`.
template <class Counts>
double binomial_chance(std::uint64_t flips, double heads, const Counts& counts) {
  std::vector<double> chances{1};
  while (chances.size() <= flips) {
    chances.push_back(0);
    for (std::size_t at = chances.size(); at-- != 0;)
      chances[at] = chances[at] * (1 - heads) + (at == 0 ? 0 : chances[at - 1] * heads);
  }
  double sum = 0;
  for (std::size_t at = 0; at <= flips; ++at)
    sum += counts(static_cast<double>(at)) ? chances[at] : 0;
  return sum;
}

void check_tails(std::uint64_t flips, double heads, double eps) {
  const double mean = static_cast<double>(flips) * heads;
  const double above =
      binomial_chance(flips, heads, [&](double count) { return count >= (1 + eps) * mean; });
  const double below =
      binomial_chance(flips, heads, [&](double count) { return count <= (1 - eps) * mean; });
  EXPECT_LE(above, markov_bound(mean, (1 + eps) * mean));
  EXPECT_LE(above + below, chebyshev_bound(heads * (1 - heads), eps * heads, flips) + 1e-12);
  EXPECT_LE(above + below, hoeffding_bound(1, eps * heads, flips) + 1e-12);
  EXPECT_LE(above, chernoff_bound(chernoff_tail::far_above, eps, mean));
  if (eps > 1) return;
  EXPECT_LE(below, chernoff_bound(chernoff_tail::below, eps, mean));
  EXPECT_LE(chernoff_bound(chernoff_tail::far_above, eps, mean),
            chernoff_bound(chernoff_tail::above, eps, mean));
}

TEST(TailBound, HoldsForExactBinomialTails) {
  for (const std::uint64_t flips : {1U, 7U, 60U, 400U}) {
    for (const double heads : {0.01, 0.3, 0.5}) {
      for (const double eps : {1e-7, 0.1, 0.5, 1.0, 5.0}) check_tails(flips, heads, eps);
    }
  }
  for (const double error : {0.01, 0.3, 0.4}) {
    const std::uint64_t runs = majority_runs(error, 1e-4);
    EXPECT_LE(
        binomial_chance(runs, error,
                        [runs](double wrong) { return 2 * wrong > static_cast<double>(runs); }),
        1e-4);
  }
  double apart = 1;
  for (std::uint64_t items = 1; items < 60; ++items) {
    EXPECT_GE(birthday_bound(items, 10), 1 - apart - 1e-15);
    apart *= 1 - static_cast<double>(items) / 1024;
  }
}

/// The exact tails of a sum whose terms are each 0, or with probability `heads` their whole range.
/// Returns the greatest share of the bound that one takes up.
double check_sum_tails(const std::vector<double>& ranges, double heads) {
  std::vector<double> chances{1};
  for (const double range : ranges) {
    const auto step = static_cast<std::size_t>(range);
    chances.resize(chances.size() + step);
    for (std::size_t sum = chances.size(); sum-- != 0;)
      chances[sum] = chances[sum] * (1 - heads) + (sum < step ? 0 : chances[sum - step] * heads);
  }
  const auto off = [mean = static_cast<double>(chances.size() - 1) * heads](std::size_t sum) {
    return std::abs(static_cast<double>(sum) - mean);
  };
  double closest = 0;
  for (std::size_t at = 0; at < chances.size(); ++at) {
    if (off(at) == 0) continue;
    double tail = 0;
    for (std::size_t sum = 0; sum < chances.size(); ++sum)
      tail += off(sum) >= off(at) ? chances[sum] : 0;
    const double bound = hoeffding_sum_bound(ranges, off(at));
    EXPECT_LE(tail, bound + 1e-12 * bound);
    if (bound < 0.1) closest = std::max(closest, tail / bound);
  }
  return closest;
}

TEST(TailBound, HoldsForExactTailsOfUnequalTerms) {
  std::vector<double> rising;
  while (rising.size() < 30) rising.push_back(static_cast<double>(rising.size()));
  std::vector<double> one_wide(100, 1);
  one_wide[50] = 20;
  for (const auto& ranges : {rising, one_wide, {1, 2, 4, 8, 16, 32}, {5}}) {
    for (const double heads : {0.02, 0.3, 0.5}) check_sum_tails(ranges, heads);
  }
  EXPECT_GT(check_sum_tails(rising, 0.5), 0.1);
}

TEST(Tails, UnequalRangesKeepTheirDigitsAtAnyScale) {
  EXPECT_NEAR(hoeffding_sum_bound(std::vector(100, 2.0), 50), hoeffding_bound(2, 0.5, 100), 1e-18);
  for (const double scale : {1e-300, 1.0, 1e300}) {
    const std::array ranges{3 * scale, 0.0, 4 * scale};
    EXPECT_NEAR(hoeffding_sum_bound(ranges, 10 * scale), 2 * std::exp(-8), 1e-16);
    for (const double delta : {0.999, 0.3, 1e-9, 1e-300, 1e-320}) {
      const double deviation = hoeffding_sum_deviation(ranges, delta);
      EXPECT_LE(hoeffding_sum_bound(ranges, deviation), delta);
      EXPECT_GT(hoeffding_sum_bound(ranges, deviation * (1 - 1e-6)), delta);
    }
  }
  EXPECT_GT(hoeffding_sum_bound(std::array{1e-300}, 1e300), 0);
  EXPECT_EQ(hoeffding_sum_bound(std::array{0.0}, hoeffding_sum_deviation({}, 0.5)), 0);
  EXPECT_THROW((void)hoeffding_sum_deviation(std::array{1e308}, 1e-9), std::invalid_argument);
}

TEST(Tails, HaveTheTextbookValues) {
  EXPECT_EQ(markov_threshold(3, 0.25), 12);
  EXPECT_EQ(chebyshev_samples(4, 0.5, 0.125), 128);
  EXPECT_EQ(hoeffding_samples(1, 0.01, 0.05), 18445);
  EXPECT_DOUBLE_EQ(chernoff_bound(chernoff_tail::far_above, 1, 2), std::exp(2) / 16);
  EXPECT_DOUBLE_EQ(chernoff_bound(chernoff_tail::below, 0.5, 8), std::exp(-1));
  EXPECT_DOUBLE_EQ(chernoff_bound(chernoff_tail::above, 0.5, 12), std::exp(-1));
  EXPECT_EQ(union_bound(8, union_share(8, 0.5)), 0.5);
  EXPECT_EQ(birthday_bits(std::uint64_t{1} << 32, 0.0009), 74);
  EXPECT_EQ(birthday_bits(1, 0.5), 0);
  EXPECT_EQ(one_sided_runs(0.5, 0x1p-40), 40);
  EXPECT_EQ(one_sided_runs(0, 0.5), 1);
  EXPECT_EQ(majority_runs(0.25, 0.01), 33);
}

TEST(Tails, InversesAreTheLeastThatDoDownToTinyDeltas) {
  for (const double delta : {0.3, 1e-9, 1e-300}) {
    const std::uint64_t samples = hoeffding_samples(2, 0.003, delta);
    EXPECT_LE(hoeffding_bound(2, 0.003, samples), delta);
    EXPECT_GT(hoeffding_bound(2, 0.003, samples - 1), delta);
    const unsigned bits = birthday_bits(~std::uint64_t{0}, delta);
    EXPECT_EQ(bits, std::ceil(127 - std::log2(delta)));
    EXPECT_EQ(one_sided_runs(0.999, delta), std::ceil(std::log(delta) / std::log(0.999)));
    const double mean = chernoff_mean(chernoff_tail::far_above, 1e-9, delta);
    EXPECT_NEAR(chernoff_bound(chernoff_tail::far_above, 1e-9, mean) / delta, 1, 1e-9);
  }
  EXPECT_GT(hoeffding_bound(1, 0.5, 1'000'000), 0);
  EXPECT_THROW((void)chebyshev_samples(1, 0.1, 1e-300), std::invalid_argument);
}

TEST(Tails, ParametersOutOfRangeThrow) {
  const std::vector<std::function<void(double)>> calls{
      [](double x) { (void)markov_bound(x, 1); },
      [](double x) { (void)markov_threshold(1, x); },
      [](double x) { (void)chebyshev_samples(1, x, 0.1); },
      [](double x) { (void)hoeffding_bound(x, 1, 1); },
      [](double x) {
        (void)hoeffding_sum_bound(std::array{1.0, x}, 1);
      },
      [](double x) { (void)hoeffding_sum_bound({}, x); },
      [](double x) { (void)hoeffding_sum_deviation({}, x); },
      [](double x) { (void)chernoff_bound(chernoff_tail::far_above, x, 1); },
      [](double x) { (void)union_bound(1, x); },
      [](double x) { (void)birthday_bound(2, x); },
      [](double x) { (void)one_sided_runs(x, 0.1); },
      [](double x) { (void)majority_runs(0.1, x); }};
  for (const auto& call : calls) {
    for (const double wrong : {-1.0, HUGE_VAL, std::nan("")})
      EXPECT_THROW(call(wrong), std::invalid_argument);
  }
  EXPECT_THROW((void)majority_runs(0.5, 0.1), std::invalid_argument);
  EXPECT_THROW((void)chernoff_bound(chernoff_tail::above, 1.1, 1), std::invalid_argument);
}

}  // namespace
}  // namespace hashbound::test
