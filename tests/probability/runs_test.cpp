#include <array>
#include <memory>
#include <optional>
#include <set>

#include <hashbound/probability/amplify.hpp>
#include <hashbound/probability/estimators.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "probability/pairwise_samples.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

TEST(RandomSource, IsAStreamOfItsOwnAndUniform) {
  static_assert(std::uniform_random_bit_generator<random_source>);
  detail::generator same{seed{1}, static_cast<detail::stream_id>(0x8000000000000005)};
  random_source random{seed{1}, 5};
  EXPECT_EQ(random(), same());
  int low = 0;
  for (int draw = 0; draw < 3000; ++draw)
    low += random.below(std::uint64_t{3} << 62) >> 62 == 0 ? 1 : 0;
  EXPECT_NEAR(low, 1000, 130);
  EXPECT_THROW(random.below(0), std::invalid_argument);
}

TEST(AmplifyBound, WrongVerdictsAreAsRareAsReported) {
  constexpr int draws = 5000;
  const auto errs = [](random_source& random) { return random.below(10) < 3; };
  std::array<int, 3> wrong{};
  for (std::uint64_t number = 0; number < draws; ++number) {
    const run_options options{0.03, seed{number}};
    const verdict once = amplify_one_sided(errs, 0.3, options);
    ASSERT_DOUBLE_EQ(once.error_bound, once ? 0.027 : 0);
    wrong[0] += once ? 1 : 0;
    wrong[1] += amplify_majority(errs, 0.3, options) ? 1 : 0;
    const auto attempt = [&](random_source& random) {
      return errs(random) ? std::nullopt : std::optional{1};
    };
    wrong[2] +=
        message_of([&] { return retry(attempt, 0.3, options); }).starts_with("retry: all 3 ") ? 1
                                                                                              : 0;
  }
  expect_rare("one-sided amplification", wrong[0], 0.027, draws);
  expect_rare("majority", wrong[1], 0.03, draws);
  EXPECT_EQ(wrong[2], wrong[0]);
  EXPECT_GT(wrong[0], 0.02 * draws);
}

TEST(ProbabilityThreads, ResultsDependOnlyOnTheSeed) {
  const auto rare = [](random_source& random) -> std::optional<std::unique_ptr<std::uint64_t>> {
    const std::uint64_t drawn = random.below(100);
    if (drawn == 99) throw std::domain_error{std::to_string(random())};
    return drawn < 9 ? std::optional{std::make_unique<std::uint64_t>(random())} : std::nullopt;
  };
  const auto wild = [](random_source& random) { return 1 / random.unit(); };
  const auto wild_group = [&](random_source& random, std::uint64_t count) {
    running_mean mean;
    while (mean.size() < count) mean.add(wild(random));
    return mean;
  };
  const auto coin = [](random_source& random) { return random() % 2 == 0; };
  for (std::uint64_t number = 0; number < 30; ++number) {
    const auto outcomes = [&](unsigned threads) {
      const run_options options{0.01, seed{number}, threads};
      std::uint64_t found = 0;
      const std::string thrown =
          message_of<std::domain_error>([&] { found = *retry(rare, 0.99, options); });
      return std::tuple{found,
                        thrown,
                        amplify_majority(coin, 0.4, options).value,
                        estimate_mean(wild, {1, 0.1}, options).value,
                        estimate_median_of_means(wild, {1, 0.5}, options).value,
                        estimate_median_of_groups(wild_group, {1, 0.5}, options).value};
    };
    ASSERT_EQ(outcomes(1), outcomes(3));
  }
}

TEST(Estimators, StreamsKeepTheirDigitsAndTheirBounds) {
  running_mean mean;
  EXPECT_TRUE(std::isnan(mean.value()));
  for (const double sample : {1e100, 3.0, -1e100, 5.0}) mean.add(sample);
  EXPECT_THROW(mean.add(HUGE_VAL), std::invalid_argument);
  mean.merge(mean);
  EXPECT_EQ(mean.value(), 2);
  EXPECT_EQ(mean.error_bound({1, 0.5}), 0.5);
  EXPECT_THROW((void)mean.error_bound({.eps = 0.5}), std::invalid_argument);

  median_of_means median{0.01};
  EXPECT_TRUE(std::isnan(median.value()));
  const accuracy wanted{2, 0.5};
  ASSERT_EQ(median.samples_needed(wanted), (2 * 17 + 1) * 32);
  while (median.size() < median.samples_needed(wanted)) {
    ASSERT_GT(median.error_bound(wanted), 0.007);
    median.add(median.size() % 100 == 0 ? 1e9 : 7);
  }
  EXPECT_LE(median.error_bound(wanted), 0.007);
  EXPECT_EQ(median.value(), 7);
}

TEST(EstimatorBound, NoSampleIsDrawnTwice) {
  std::set<std::uint64_t> seen;
  std::size_t drawn = 0;
  const auto draw = [&](random_source& random) {
    seen.insert(random());
    return static_cast<double>(++drawn);
  };
  const auto estimate = estimate_median_of_means(draw, {1, 0.02}, {0.3, seed{1}});
  EXPECT_EQ(drawn, 11 * 10'000);
  EXPECT_EQ(seen.size(), drawn);
  EXPECT_NEAR(estimate.error_bound, std::pow(0.75, 5.5), 1e-9);
  const auto always = [](random_source&) { return true; };
  EXPECT_NEAR(amplify_majority(always, 0.25, {0.3, seed{1}}).error_bound, std::pow(0.75, 4.5),
              1e-9);
}

TEST(TailBounds, ExtremeArgumentsClaimNothingFalse) {
  EXPECT_GT(markov_threshold(0, 0.1), 0);
  EXPECT_GE(chernoff_bound(chernoff_tail::far_above, 1e306, 1e-306), 1e-306);
}

TEST(EstimatorBound, TheWorstDistributionMeetsChebyshev) {
  // The mean is 1, the variance just under 1, and one jump spoils a mean of 100 samples.
  const auto jumps = [](random_source& random) {
    return 1 - 1.0 / 53 + (random.below(53 * 53) == 0 ? 53 : 0);
  };
  constexpr int draws = 5000;
  std::array<int, 2> wrong{};
  for (std::uint64_t number = 0; number < draws; ++number) {
    wrong[0] +=
        std::abs(estimate_mean(jumps, {1, 0.5}, {0.04, seed{number}}).value - 1) >= 0.5 ? 1 : 0;
    wrong[1] +=
        std::abs(estimate_median_of_means(jumps, {1, 0.5}, {0.5, seed{number}}).value - 1) >= 0.5
            ? 1
            : 0;
  }
  expect_rare("the mean", wrong[0], 0.04, draws);
  EXPECT_GT(wrong[0], 0.025 * draws);
  expect_rare("the median of means", wrong[1], 0.5, draws);
}

TEST(EstimatorBound, PairwiseIndependenceWithinGroupsIsEnough) {
  constexpr int draws = 10'000;
  constexpr accuracy wanted{1, 1};
  int wrong = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    const auto estimate =
        estimate_median_of_groups(parity_samples::group, wanted, {0.6, seed{number}});
    ASSERT_NEAR(estimate.error_bound, std::pow(0.75, 2.5), 1e-12);
    wrong += estimate.value != 1 ? 1 : 0;
  }
  // Each of 5 groups is off to either side once in 8 times, and 3 must be off to the same.
  EXPECT_NEAR(wrong, 2.0 * (10 * 49 + 5 * 7 + 1) / 32768 * draws, 80);
}

TEST(EstimatorBound, GroupsThatShareTheirBitsBreakTheBound) {
  constexpr int draws = 3000;
  constexpr accuracy wanted{1, 1};
  constexpr double delta = 1e-4;
  std::array<int, 3> wrong{};
  for (std::uint64_t number = 0; number < draws; ++number) {
    random_source random{seed{number}};
    const parity_samples common{random};
    median_of_means apart{delta};
    median_of_means shared{delta};
    const std::uint64_t each = apart.samples_needed(wanted) / apart.group_count();
    for (std::size_t group = 0; group < apart.group_count(); ++group) {
      const parity_samples own{random};
      for (std::uint64_t index = 0; index < each; ++index) {
        apart.add_to_group(group, own(index));
        shared.add_to_group(group, common(shared.size()));
      }
    }
    ASSERT_LE(apart.error_bound(wanted), delta);
    const double drawn =
        estimate_median_of_groups(parity_samples::group, wanted, {delta, seed{number}}).value;
    wrong[0] += drawn != 1 ? 1 : 0;
    wrong[1] += apart.value() != 1 ? 1 : 0;
    wrong[2] += shared.value() != 1 ? 1 : 0;
  }
  expect_rare("the median of pairwise independent groups", wrong[0], delta, draws);
  expect_rare("the same as a stream", wrong[1], delta, draws);
  EXPECT_GT(wrong[2], most_events(delta, draws));
}

TEST(Estimators, TheSmallestGroupSetsTheBound) {
  constexpr accuracy wanted{1, 1};
  median_of_means median{0.9};
  ASSERT_EQ(median.group_count(), 3);
  while (median.size() < 100) median.add_to_group(2, 9);
  EXPECT_EQ(median.value(), 9);
  EXPECT_EQ(median.error_bound(wanted), 1);
  while (median.size() < 108) median.add_to_group(median.size() % 2, 5);
  EXPECT_THROW(median.add_to_group(3, 1), std::invalid_argument);
  EXPECT_THROW(median.add_to_group(0, HUGE_VAL), std::invalid_argument);
  EXPECT_EQ(median.size(), 108);
  EXPECT_EQ(median.value(), 5);
  EXPECT_NEAR(median.error_bound(wanted), std::pow(0.75, 1.5), 1e-12);
  const auto one_short = [](random_source& random, std::uint64_t count) {
    return parity_samples::group(random, count - 1);
  };
  EXPECT_EQ(message_of<std::invalid_argument>(
                [&] { (void)estimate_median_of_groups(one_short, wanted); }),
            "a group was asked for 4 samples, and has 3");
}

}  // namespace
}  // namespace hashbound::test
