// The bounds of these families are 1 / range, so a small range makes failures of the shipped code
// countable.

#include <array>
#include <set>
#include <stdexcept>

#include <hashbound/hash/carter_wegman.hpp>
#include <hashbound/hash/k_independent_hash.hpp>
#include <hashbound/hash/multiply_shift.hpp>
#include <hashbound/hash/tabulation_hash.hpp>

#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

using detail::uint128;
using detail::mersenne_89::prime;

constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;

uint128 multiply_add_by_doubling(uint128 a, std::uint64_t x, uint128 b) {
  for (; x != 0; x /= 2, a = a * 2 % prime) b = (b + a * (x % 2)) % prime;
  return b;
}

TEST(Families, TheFieldAgreesWithSchoolArithmetic) {
  detail::generator draw{seed{1}, detail::stream_id::first_hash};
  std::vector<uint128> values{0, 1, prime - 1, prime - 2, uint128{1} << 64, uint128{1} << 88};
  for (int more = 0; more < 20; ++more) values.push_back(detail::mersenne_89::draw_from(draw));
  for (const uint128 a : values) {
    for (const uint128 b : values) {
      for (const std::uint64_t x :
           {std::uint64_t{0}, std::uint64_t{1}, ~std::uint64_t{0}, draw()}) {
        ASSERT_TRUE(detail::mersenne_89::multiply_add(a, x, b) ==
                    multiply_add_by_doubling(a, x, b));
      }
    }
  }
}

TEST(Families, RefuseBadParameters) {
  EXPECT_THROW(carter_wegman{0}, std::invalid_argument);
  EXPECT_THROW(multiply_shift{0}, std::invalid_argument);
  EXPECT_THROW(multiply_shift{65}, std::invalid_argument);
  EXPECT_THROW(tabulation_hash{0}, std::invalid_argument);
  EXPECT_THROW(tabulation_hash{65}, std::invalid_argument);
  EXPECT_THROW((k_independent_hash{1, 10}), std::invalid_argument);
  EXPECT_THROW((k_independent_hash{2, 0}), std::invalid_argument);
}

TEST(Families, FollowTheSeedAndFillTheirRange) {
  const auto check = [](const auto& make) {
    const auto function = make(seed{1});
    const auto same = make(seed{1});
    const auto other = make(seed{2});
    std::set<std::uint64_t> values;
    int differences = 0;
    for (std::uint64_t key = 0; key < 500; ++key) {
      values.insert(function(key * key * key));
      EXPECT_EQ(function(key), same(key));
      differences += function(key) != other(key) ? 1 : 0;
    }
    EXPECT_EQ(values, (std::set<std::uint64_t>{0, 1, 2, 3, 4, 5, 6, 7}));
    EXPECT_GT(differences, 100);
    EXPECT_DOUBLE_EQ(function.collision_bound(), 0.125);
  };
  check([](const seed& source) { return carter_wegman{8, source}; });
  check([](const seed& source) { return multiply_shift{3, source}; });
  check([](const seed& source) { return k_independent_hash{4, 8, source}; });
  check([](const seed& source) { return tabulation_hash{3, source}; });
  EXPECT_NE(multiply_shift{64}(1), multiply_shift{64}(1));
}

/// Pairs that defeat a prime below the keys, 64-bit arithmetic, or a range taken too early.
template <class Make>
void expect_universal(const std::string& family, int draws, const Make& make) {
  constexpr std::array<std::array<std::uint64_t, 2>, 5> pairs{
      {{0, 1}, {5, 5 + (top_bit / 4 - 1)}, {0, top_bit}, {16, 32}, {0, ~std::uint64_t{0}}}};
  std::array<int, pairs.size()> collisions{};
  for (int number = 0; number < draws; ++number) {
    const auto function = make(seed{static_cast<std::uint64_t>(number)});
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      collisions[at] += function(pairs[at][0]) == function(pairs[at][1]) ? 1 : 0;
    }
  }
  expect_rare(family + ", the worst pair", std::ranges::max(collisions),
              make(seed{0}).collision_bound(), draws);
}

TEST(FamilyBound, PairsCollideNoMoreOftenThanPromised) {
  expect_universal("Carter-Wegman", 40'000, [](const seed& s) { return carter_wegman{16, s}; });
  expect_universal("multiply-shift", 40'000, [](const seed& s) { return multiply_shift{4, s}; });
  expect_universal("polynomial", 40'000, [](const seed& s) {
    return k_independent_hash{2, 16, s};
  });
  expect_universal("tabulation", 3'000, [](const seed& s) { return tabulation_hash{4, s}; });
}

/// How often the commonest combination of the keys' values occurs. Each value is below `range`.
template <class Make>
int commonest_outcome(std::initializer_list<std::uint64_t> keys, std::uint64_t range, int draws,
                      const Make& make) {
  std::array<int, 1024> counts{};
  for (int number = 0; number < draws; ++number) {
    const auto function = make(seed{static_cast<std::uint64_t>(number)});
    std::uint64_t outcome = 0;
    for (const std::uint64_t key : keys) outcome = outcome * range + function(key);
    ++counts.at(outcome);
  }
  return std::ranges::max(counts);
}

TEST(FamilyBound, KeysAreIndependentUpToTheStatedNumberAndNoFurther) {
  const auto shift = [](const seed& s) { return multiply_shift{2, s}; };
  expect_rare("multiply-shift, 2 keys", commonest_outcome({0, top_bit}, 4, 20'000, shift), 0x1p-4,
              20'000);
  EXPECT_GT(commonest_outcome({0, 1, 2}, 4, 20'000, shift), most_events(0x1p-6, 20'000));

  const auto cubic = [](const seed& s) { return k_independent_hash{4, 4, s}; };
  const auto square = [](const seed& s) { return k_independent_hash{3, 4, s}; };
  expect_rare("polynomial, 4 keys", commonest_outcome({0, 1, 2, 3}, 4, 100'000, cubic), 0x1p-8,
              100'000);
  EXPECT_GT(commonest_outcome({0, 1, 3, 4}, 4, 100'000, square), most_events(0x1p-8, 100'000));

  const auto table = [](const seed& s) { return tabulation_hash{1, s}; };
  expect_rare("tabulation, 3 keys", commonest_outcome({0, 1, 256}, 2, 3'000, table), 0x1p-3, 3'000);
  EXPECT_GT(commonest_outcome({0, 1, 256, 257}, 2, 3'000, table), most_events(0x1p-4, 3'000));
}

}  // namespace
}  // namespace hashbound::test
