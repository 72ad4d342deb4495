// The tables on structured keys, beside an ideal hash. A limit that the table enforces would prove
// nothing here, and the proved tails are too loose to be missed.

#include <gtest/gtest-spi.h>

#include <array>

#include "audit/sweep.hpp"
#include "containers/table_measures.hpp"
#include "hash/key_shapes.hpp"

namespace hashbound::test {
namespace {

/// Of the means of several shapes, keeps the one that strays most for its margin.
class farthest_mean {
 public:
  explicit farthest_mean(const mean_tally& ideal) : ideal_(ideal) {}

  void add(const mean_tally& seen) {
    const double stray = std::abs(seen.value() - ideal_.value()) / seen.margin(ideal_);
    if (stray < stray_) return;
    stray_ = stray;
    seen_ = seen;
  }

  void report(const sweep& figures, const std::string& series, double x) const {
    figures.near(series, x, seen_.value(), ideal_.value(), seen_.margin(ideal_));
  }

  void expect_ideal(const std::string& what) const {
    std::cout << what << ": " << seen_.value() << " at the farthest; random keys give "
              << ideal_.value() << " +- " << seen_.margin(ideal_) << '\n';
    EXPECT_LE(stray_, 1) << what;
  }

 private:
  mean_tally ideal_;
  mean_tally seen_;
  double stray_ = 0;
};

/// Holds the redraws of each shape, and those of all together, against the ideal's. If the rates
/// are equal, each redraw of either side falls on a side in proportion to its tables.
template <class Measures>
void expect_ideal_redraws(const std::string& what, const std::vector<Measures>& shapes,
                          const Measures& ideal) {
  const auto expect_as_rare = [&](const char* which, int redrawn, int tables) {
    const double share = static_cast<double>(tables) / (tables + ideal.tables);
    // Chernoff's bound is the sharper for a small share, and Hoeffding's for a large one.
    const int both = redrawn + ideal.redrawn;
    const double most = std::min(most_events(share, both), share * both + std::sqrt(7.0 * both));
    std::cout << what << ", " << which << ": " << redrawn << " in " << tables
              << " tables; the ideal has " << ideal.redrawn << " in " << ideal.tables << '\n';
    EXPECT_LE(redrawn, most) << what << ", " << which;
  };
  int redrawn = 0;
  int tables = 0;
  for (const Measures& shape : shapes) {
    redrawn += shape.redrawn;
    tables += shape.tables;
  }
  expect_as_rare("all shapes", redrawn, tables);
  const Measures& worst = *std::ranges::max_element(shapes, {}, &Measures::redrawn);
  expect_as_rare("the worst shape", worst.redrawn, worst.tables);
}

TEST(Audit, ChainsBesideAnIdealHash) {
  const sweep longest{"Mean longest chain at load 1", "chains"};
  std::uint64_t number = 0;
  for (const auto& [placement, name] : {std::pair{chain_placement::one_choice, "one choice"},
                                        {chain_placement::two_choice, "two choices"}}) {
    for (const auto& [bits, draws] :
         {std::array{4U, 10'000U}, {8U, 2000U}, {12U, 200U}, {16U, 30U}}) {
      const std::size_t size = std::size_t{1} << bits;
      const auto ideal = chain_measures::ideal(size, placement, 30 * static_cast<int>(draws));
      farthest_mean farthest{ideal.longest};
      std::vector<chain_measures> shapes;
      for (const word_shape& shape : word_shapes(bits, bits < 16 ? 2 : 16)) {
        chain_measures& seen = shapes.emplace_back();
        for (unsigned draw = 0; draw < draws; ++draw) seen.add(shape.keys, ++number, placement);
        farthest.add(seen.longest);
      }
      farthest.report(longest, name, static_cast<double>(size));
      expect_ideal_redraws("Redraws of " + std::to_string(size) + " full chains, " + name, shapes,
                           ideal);
    }
  }
}

/// Multiply-shift has the pair bound of the chained table, and no more.
chain_measures chains_of_multiply_shift() {
  std::mt19937_64 random{1};
  chain_measures seen;
  while (seen.tables < 10'000) {
    const std::uint64_t multiplier = random() | 1;
    seen.simulate(256, chain_placement::one_choice,
                  [=](std::uint64_t at, unsigned) { return at * multiplier >> 56; });
  }
  return seen;
}

TEST(Audit, IsTrippedByAWeakTableFunction) {
  const auto ideal = chain_measures::ideal(256, chain_placement::one_choice, 100'000);
  const auto weak = chains_of_multiply_shift();
  farthest_mean farthest{ideal.longest};
  farthest.add(weak.longest);
  EXPECT_NONFATAL_FAILURE(farthest.expect_ideal("Weak chains, which must fail"), "Weak chains");
  testing::TestPartResultArray failures;
  {
    const testing::ScopedFakeTestPartResultReporter catcher{&failures};
    expect_ideal_redraws("Weak redraws, which must fail", std::vector{weak}, ideal);
  }
  EXPECT_EQ(failures.size(), 2);
}

TEST(Audit, CuckooTablesBesideRandomKeys) {
  constexpr int draws = 2500;
  const sweep redraws{"Redraws of a small cuckoo table", "load"};
  std::uint64_t number = 0;
  for (const float load : {0.93F, 0.95F, 0.96F}) {
    cuckoo_measures ideal;
    while (ideal.tables < 80 * draws) {
      ++number;
      ideal.add(random_words(8, number).keys, number, load);
    }
    farthest_mean evictions{ideal.search_bits};
    farthest_mean tags{ideal.false_matches};
    std::vector<cuckoo_measures> shapes;
    double redrawn = 0;
    for (const word_shape& shape : word_shapes(8)) {
      cuckoo_measures& seen = shapes.emplace_back();
      while (seen.tables < draws) seen.add(shape.keys, ++number, load);
      evictions.add(seen.search_bits);
      tags.add(seen.false_matches);
      redrawn += seen.redrawn;
    }
    const std::string name = redraws.name_of("structured keys", load);
    expect_ideal_redraws(name, shapes, ideal);
    redraws.record("structured keys", load, redrawn / draws / static_cast<double>(shapes.size()),
                   static_cast<double>(ideal.redrawn) / ideal.tables);
    evictions.expect_ideal("Bits of the number of hash calls in evictions");
    tags.expect_ideal("Tags that match another key");
  }
}

TEST(Audit, FksMapsBesideRandomKeys) {
  constexpr std::uint64_t draws = 1000;
  std::uint64_t number = 0;
  fks_measures ideal;
  while (++number < 20 * draws) ideal.add(random_words(8, number).keys, number);
  farthest_mean slots{ideal.slots};
  farthest_mean largest{ideal.largest_bucket};
  farthest_mean tries{ideal.failed_tries};
  for (const word_shape& shape : word_shapes(8)) {
    fks_measures seen;
    for (std::uint64_t draw = 0; draw < draws; ++draw) seen.add(shape.keys, ++number);
    slots.add(seen.slots);
    largest.add(seen.largest_bucket);
    tries.add(seen.failed_tries);
  }
  slots.expect_ideal("Slots of an FKS map of 256 keys");
  largest.expect_ideal("Its largest bucket");
  tries.expect_ideal("Its failed tries");
}

}  // namespace
}  // namespace hashbound::test
