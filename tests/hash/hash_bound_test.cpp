// Counts the collisions of the hash's model with 16-bit words, where a unit of input has 2 bits.

#include <initializer_list>

#include "hash/hash_model.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

constexpr double epsilon = 0x1p-16;
constexpr int draws = 1 << 20;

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
    collisions += (hash(first) ^ hash(second)) >> (16 - top_bits) == 0 ? 1 : 0;
  }
  return collisions;
}

void expect_within_bound(std::initializer_list<input_pair> pairs, int trials) {
  for (const input_pair& pair : pairs) {
    expect_rare(pair.strains, count_collisions<hash_model<16>>(pair, trials), pair.bound * epsilon,
                trials);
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
  expect_within_bound({{"one column", 256, 256, {3}, 6},
                       {"two columns that cancel in the fifth", 256, 256, {3, 67}, 6},
                       {"the tail", 264, 264, {263}, 6},
                       {"zeros of two long lengths", 256, 257, {}, 6},
                       {"a short and a long string", 0, 256, {}, 1}},
                      draws / 4);
  expect_within_bound({{"two rows swapped", 512, 512, {3}, 6, {259}}}, draws / 64);
  expect_within_bound({{"two blocks swapped", 8192, 8192, {3}, 6, {4099}}}, draws / 1024);
}

TEST(HashBound, HoldsForTheTopBits) {
  const int collisions = count_collisions<hash_model<16>>({"", 32, 32, {31}, 3}, draws / 8, 6);
  EXPECT_LE(collisions, most_events(3 * epsilon + 0x1p-5, draws / 8));
  EXPECT_GT(collisions, 0);
}

TEST(HashBound, HoldsForTheTopBitsOfIntegers) {
  std::mt19937_64 random{1};
  for (const std::uint64_t other : {1U, 1U << 7, 1U << 15}) {
    int agreements = 0;
    for (int draw = 0; draw < draws / 32; ++draw) {
      const hash_model<16> hash{random, 0};
      agreements += (hash(std::uint64_t{0}) ^ hash(other)) >> 10 == 0 ? 1 : 0;
    }
    expect_rare("the top bits of integers", agreements, 0x1p-5, draws / 32);
  }
}

TEST(HashBound, IntegersNeverCollide) {
  std::mt19937_64 random{1};
  for (int draw = 0; draw < 20; ++draw) {
    const hash_model<16> hash{random};
    std::vector<bool> seen(1 << 16);
    for (std::uint64_t integer = 0; integer < seen.size(); ++integer) seen[hash(integer)] = true;
    ASSERT_EQ(std::count(seen.begin(), seen.end(), true), 1 << 16);
  }
}

TEST(HashBound, CountingCatchesAWeakerHash) {
  using without_fifth_column = hash_model<16, false>;
  EXPECT_GT(count_collisions<without_fifth_column>({"", 256, 256, {3}, 6}, draws / 16),
            most_events(6 * epsilon, draws / 16));
}

}  // namespace
}  // namespace hashbound::test
