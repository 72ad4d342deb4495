#include <array>
#include <numbers>

#include <hashbound/probability/estimators.hpp>

#include "../examples/problems/random_graph.hpp"
#include "audit/sweep.hpp"
#include "probability/pairwise_samples.hpp"

namespace hashbound::test {
namespace {

TEST(Audit, MedianOfMeansAgainstTheMeanOnHeavyTails) {
  constexpr int draws = 30'000;
  constexpr accuracy wanted{1, 0.5};
  const sweep misses{"Wrong estimates on heavy tails", "samples"};
  for (const double delta : {1e-1, 1e-2, 1e-3, 1e-5}) {
    const std::uint64_t samples = median_of_means{delta}.samples_needed(wanted);
    // The mean is 1 and the variance under 1. One jump spoils the plain mean.
    const double jump = 0.52 * static_cast<double>(samples);
    random_source random{seed{1}};
    std::array<int, 2> wrong{};
    running_mean mean;
    for (int draw = 0; draw < draws; ++draw) {
      mean = {};
      median_of_means median{delta};
      while (mean.size() < samples) {
        const double sample = 1 - 1 / jump + (random.unit() * jump * jump < 1 ? jump : 0);
        mean.add(sample);
        median.add(sample);
      }
      wrong[0] += std::abs(mean.value() - 1) >= wanted.eps ? 1 : 0;
      wrong[1] += std::abs(median.value() - 1) >= wanted.eps ? 1 : 0;
    }
    misses.rare("mean", static_cast<double>(samples), wrong[0], mean.error_bound(wanted), draws);
    misses.rare("median of means", static_cast<double>(samples), wrong[1], delta, draws);
    EXPECT_GT(wrong[0], 10 * wrong[1]);
  }
}

TEST(Audit, MedianOfPairwiseIndependentGroups) {
  constexpr int draws = 100'000;
  const sweep misses{"Wrong medians of groups", "delta"};
  for (const double delta : {0.3, 0.1, 0.03, 0.01}) {
    int wrong = 0;
    bounded<double> estimate{};
    for (std::uint64_t number = 0; number < draws; ++number) {
      estimate = estimate_median_of_groups(parity_samples::group, {1, 1}, {delta, seed{number}});
      wrong += estimate.value != 1 ? 1 : 0;
    }
    misses.rare("median of groups", delta, wrong, estimate.error_bound, draws);
  }
}

TEST(Audit, SearchesMeetAfterTheRootOfN) {
  constexpr int draws = 1000;
  const sweep growth{"Growth as the root of n", "n"};
  for (const std::uint32_t size : {1000U, 4000U, 16'000U, 64'000U, 256'000U}) {
    problems::bidirectional_dijkstra graph{size,
                                           problems::random_graph(size, 15 * std::size_t{size}, 1)};
    random_source random{seed{1}};
    const auto vertex = [&] { return static_cast<std::uint32_t>(random.below(size)); };
    double mean = 0;
    for (int draw = 0; draw < draws; ++draw) {
      const std::uint32_t from = vertex();
      graph.distance(from, vertex());
      mean += static_cast<double>(graph.settled()) / draws;
    }
    // Not proved. Two independent sets would meet at sqrt(pi n) elements on average. But about half
    // of the arcs from one search into the other are ruled out, as the other would have taken them.
    const double root = std::sqrt(2 * std::numbers::pi * size);
    growth.near("vertices settled", size, mean, root, 0.1 * root);
  }
}

TEST(Audit, AWalkHasTheRootOfNRecords) {
  constexpr int draws = 1000;
  const sweep growth{"Growth as the root of n", "n"};
  for (const int size : {1000, 4000, 16'000, 64'000, 256'000}) {
    std::mt19937_64 random{1};
    double mean = 0;
    for (int draw = 0; draw < draws; ++draw) {
      std::int64_t below_record = 0;
      for (int step = 0; step < size; ++step) {
        below_record += static_cast<std::int64_t>(random() % 2001) - 1000;
        mean += below_record < 0 ? 1.0 / draws : 0;
        below_record = std::max<std::int64_t>(below_record, 0);
      }
    }
    // Sparre Andersen's theorem gives 2 sqrt(n / pi), give or take three quarters.
    const double root = 2 * std::sqrt(size / std::numbers::pi);
    growth.at_most("prefix records", size, mean, root, 0.12 * root);
    EXPECT_GT(mean, 0.8 * root);
  }
}

}  // namespace
}  // namespace hashbound::test
