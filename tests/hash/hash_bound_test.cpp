// Counts the collisions of the models of both hashes with 16-bit words, where a unit of input has 2
// bits.

#include <initializer_list>

#include "hash/hash_model.hpp"
#include "hash/pairwise_model.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

constexpr double epsilon = 0x1p-16;
constexpr int draws = 1 << 20;

constexpr model_sizes full_geometry{16};
/// A column has 8 units, so a stripe has 16 and a row 32. A block has 64.
constexpr model_sizes small_geometry(flaw weakness = flaw::none) { return {16, 8, 64, weakness}; }

struct input_pair {
  const char* strains;
  std::size_t size;
  std::size_t other_size;
  /// Where the other input, which is otherwise all zeros too, has the top bit of a unit set.
  std::vector<std::size_t> differences;
  /// The proved bound, in multiples of epsilon.
  double bound;
  /// Where the first input has it set.
  std::vector<std::size_t> own{};  // NOLINT(readability-redundant-member-init): it may be left out.
};

template <class Model>
int count_collisions(const input_pair& pair, int trials, unsigned top_bits = 16) {
  std::string first(pair.size, '\0');
  for (const std::size_t at : pair.own) first.at(at) = 2;
  std::string second(pair.other_size, '\0');
  for (const std::size_t at : pair.differences) second.at(at) = 2;
  // Only 16 bits of a word are used, so the top of a quick generator will do.
  auto draw = [state = std::uint64_t{pair.size}]() mutable {
    state = state * 6364136223846793005 + 1442695040888963407;
    return (state ^ state >> 29) * 0xbf58476d1ce4e5b9 >> 48;
  };
  int collisions = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Model hash{draw, std::max(pair.size, pair.other_size)};
    // The spread of pairwise_hash is tested apart, and its chance would blur that of the digests.
    if constexpr (requires { hash.digest(first); }) {
      collisions += hash.digest(first) == hash.digest(second) ? 1 : 0;
    } else {
      collisions += (hash(first) ^ hash(second)) >> (16 - top_bits) == 0 ? 1 : 0;
    }
  }
  return collisions;
}

template <class Model = hash_model<full_geometry>>
void expect_within_bound(std::initializer_list<input_pair> pairs, int trials) {
  for (const input_pair& pair : pairs) {
    expect_rare(pair.strains, count_collisions<Model>(pair, trials), pair.bound * epsilon, trials);
  }
}

TEST(HashBound, HoldsForShortStrings) {
  expect_within_bound({{"the middle of 3 units", 3, 3, {1}, 3},
                       {"the top bit of 7 units", 7, 7, {6}, 3},
                       {"the top bit of a paired word", 32, 32, {7}, 3},
                       {"the top bits of both paired words", 32, 32, {7, 15}, 3},
                       {"the top bit of the unpaired words", 32, 32, {31}, 3},
                       {"a product against the unpaired words", 32, 32, {7, 23, 31}, 3},
                       {"two pairs against each other", 48, 48, {7, 23}, 3},
                       {"the empty string and one zero", 0, 1, {}, 1},
                       {"zeros of two lengths", 16, 17, {}, 1}},
                      draws);
}

TEST(HashBound, HoldsForLongStrings) {
  expect_within_bound<hash_model<small_geometry()>>(
      {{"one column", 32, 32, {3}, 6},
       {"two columns that cancel in the fifth", 32, 32, {3, 11}, 6},
       {"the tail", 40, 40, {39}, 6},
       {"zeros of two long lengths", 32, 33, {}, 6},
       {"a short and a long string", 0, 32, {}, 1},
       {"two rows swapped", 64, 64, {3}, 6, {35}},
       {"two blocks swapped", 128, 128, {3}, 6, {67}}},
      draws);
}

TEST(HashBound, HoldsForTheTopBits) {
  const int collisions =
      count_collisions<hash_model<full_geometry>>({"", 32, 32, {31}, 3}, draws / 8, 6);
  EXPECT_LE(collisions, most_events(3 * epsilon + 0x1p-5, draws / 8));
  EXPECT_GT(collisions, 0);
}

TEST(HashBound, HoldsForTheTopBitsOfIntegers) {
  std::mt19937_64 random{1};
  for (const std::uint64_t other : {1U, 1U << 7, 1U << 15}) {
    int agreements = 0;
    for (int draw = 0; draw < draws / 32; ++draw) {
      const hash_model<full_geometry> hash{random, 0};
      agreements += (hash(std::uint64_t{0}) ^ hash(other)) >> 10 == 0 ? 1 : 0;
    }
    expect_rare("the top bits of integers", agreements, 0x1p-5, draws / 32);
  }
}

TEST(HashBound, IntegersNeverCollide) {
  std::mt19937_64 random{1};
  for (int draw = 0; draw < 20; ++draw) {
    const hash_model<full_geometry> hash{random};
    std::vector<bool> seen(1 << 16);
    for (std::uint64_t integer = 0; integer < seen.size(); ++integer) seen[hash(integer)] = true;
    ASSERT_EQ(std::count(seen.begin(), seen.end(), true), 1 << 16);
  }
}

/// Each flaw makes a pair collide 5 to 50 times as often as its bound allows.
template <template <model_sizes> class Model>
void expect_flaws_caught() {
  constexpr int trials = draws / 8;
  EXPECT_GT(
      count_collisions<Model<small_geometry(flaw::no_last_column)>>({"", 32, 32, {3}, 6}, trials),
      most_events(6 * epsilon, trials));
  EXPECT_GT(count_collisions<Model<small_geometry(flaw::short_point)>>({"", 128, 128, {3}, 6, {67}},
                                                                       trials),
            most_events(6 * epsilon, trials));
}

TEST(HashBound, CountingCatchesAWeakerHash) {
  expect_flaws_caught<hash_model>();
  expect_flaws_caught<pairwise_model>();
}

TEST(HashBound, HoldsForTheDigestsOfShortStrings) {
  expect_within_bound<pairwise_model<full_geometry>>(
      {{"digests: the middle word", 24, 24, {15}, 1},
       {"digests: the middle word against the last", 24, 24, {15}, 1, {16}},
       {"digests: the top bit of a paired word", 32, 32, {7}, 1},
       {"digests: a product against the unpaired words", 32, 32, {7, 15}, 1, {31}},
       {"digests: two pairs against each other", 48, 48, {7}, 1, {23}}},
      draws);
}

TEST(HashBound, HoldsForTheDigestsOfLongStrings) {
  // Two blocks add a root among 2^30 points.
  constexpr double bound = 5 + 0x1p-14;
  expect_within_bound<pairwise_model<small_geometry()>>(
      {{"digests: one column", 32, 32, {3}, bound},
       {"digests: two columns that cancel in the third", 32, 32, {3, 11}, bound},
       {"digests: the overlap of the last stripe", 36, 36, {31}, bound},
       {"digests: zeros of two lengths", 48, 49, {}, bound},
       {"digests: two stripes swapped", 32, 32, {3}, bound, {19}},
       {"digests: two blocks swapped", 128, 128, {3}, bound, {67}}},
      draws);
}

/// Whether each pair of different digests gets every pair of values equally often, over all
/// parameters, with words of 2 bits.
template <flaw Weakness>
bool spread_is_uniform() {
  using model = pairwise_model<model_sizes{.bits = 2, .weakness = Weakness}>;
  for (unsigned digests = 0; digests < 256; ++digests) {
    if (digests / 16 >= digests % 16) continue;
    std::array<int, 16> counts{};
    for (unsigned all = 0; all < 4096; ++all) {
      const auto value = [all](unsigned digest) {
        return static_cast<std::size_t>(model::spread(all % 16, all / 16 % 16, all / 256, digest));
      };
      ++counts[4 * value(digests / 16) + value(digests % 16)];
    }
    if (std::ranges::count(counts, 256) != 16) return false;
  }
  return true;
}

TEST(HashBound, TheSpreadIsExactlyUniformAndNeedsEachOfItsCarries) {
  EXPECT_TRUE(spread_is_uniform<flaw::none>());
  EXPECT_FALSE(spread_is_uniform<flaw::no_carry>());
  EXPECT_FALSE(spread_is_uniform<flaw::no_low_offset>());
}

}  // namespace
}  // namespace hashbound::test
