#include "hash/bit_quality.hpp"

#include <gtest/gtest.h>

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
  expect_changes<two_multiplications>(false);
}

}  // namespace
}  // namespace hashbound::test
