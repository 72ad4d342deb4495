#include "hash/bit_quality.hpp"

#include <gtest/gtest.h>

#include <set>

#include <hashbound/hash/universal_hash.hpp>

#include "hash/pair_counts.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

template <template <class> class Hash>
void expect_spread(bool random) {
  const spread_quality<Hash> seen{12, 4, random ? 4U : 1U};
  EXPECT_EQ(seen.slices.looks_random(), random) << seen.slices;
  EXPECT_EQ(seen.remainders.looks_random(), random) << seen.remainders;
  EXPECT_EQ(seen.sketches.looks_random(), random) << seen.sketches;
}

TEST(HashBits, SlicesRemaindersAndSketchesOfStructuredKeysLookRandom) {
  expect_spread<hash>(true);
  expect_spread<pairwise_of>(true);
  expect_spread<two_multiplications>(false);
}

template <template <class> class Hash>
void expect_changes(bool random) {
  change_quality<Hash> seen{512, random ? 5U : 64U};
  seen.judge_numbers_and_tuples();
  for (const std::size_t size : {1U, 3U, 4U, 7U, 8U, 16U, 21U, 32U, 33U, 72U})
    seen.judge_text(size);
  EXPECT_EQ(seen.avalanche.looks_random(), random) << seen.avalanche;
  EXPECT_EQ(seen.independence.looks_random(), random) << seen.independence;
}

TEST(HashBits, ABitOfTheKeyChangesEachBitAndEachPairByChance) {
  expect_changes<hash>(true);
  expect_changes<pairwise_of>(true);
  expect_changes<two_multiplications>(false);
}

TEST(HashBound, EachSliceOfTwoPairwiseValuesIsUniform) {
  constexpr int seeds = 2560;
  const pair_counts<pairwise_hash> seen{seeds};
  EXPECT_TRUE(seen.slices.looks_random()) << seen.slices;
  expect_rare("The low byte of pairwise_hash", seen.equal_low_bytes, 1. / 256, seeds);
  // It promises only its top bits, and the same counts show that.
  const pair_counts<universal_hash> weaker{seeds};
  EXPECT_FALSE(weaker.slices.looks_random());
  EXPECT_GT(weaker.equal_low_bytes, most_events(1. / 256, seeds));
}

TEST(HashBits, LinksThatDifferAtTheirEndFillMostOf256Shards) {
  for (std::uint64_t number = 0; number < 200; ++number) {
    const pairwise_hash hash{seed{number}};
    std::set<std::uint64_t> shards;
    for (int item = 100; item < 1000; ++item) {
      shards.insert(hash("https://example.org/item/" + std::to_string(item)) % 256);
    }
    // Random values fill 248.4 on average, with a standard deviation of 2.6.
    ASSERT_GE(shards.size(), 232) << "seed " << number;
  }
}

}  // namespace
}  // namespace hashbound::test
