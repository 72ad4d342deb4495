#include <gtest/gtest-spi.h>

#include <array>

#include <hashbound/hash/carter_wegman.hpp>
#include <hashbound/hash/k_independent_hash.hpp>
#include <hashbound/hash/multiply_shift.hpp>
#include <hashbound/hash/tabulation_hash.hpp>
#include <hashbound/probability/random_source.hpp>

#include "audit/sweep.hpp"
#include "hash/bit_quality.hpp"
#include "hash/pair_counts.hpp"

namespace hashbound::test {
namespace {

using key = std::uint64_t;
constexpr key mersenne_61 = (key{1} << 61) - 1;
constexpr int family_draws = 20'000;

/// Of the pair that collides most, among some that break careless hashes.
template <class Draw>
int most_collisions(const Draw& draw_function) {
  constexpr std::array<key, 4> partners{4, 3 + (key{1} << 32), 3 + (key{1} << 63), 3 + mersenne_61};
  std::array<int, partners.size()> counts{};
  for (key number = 0; number < family_draws; ++number) {
    const auto function = draw_function(seed{number});
    for (std::size_t at = 0; at < partners.size(); ++at)
      counts[at] += function(3) == function(partners[at]) ? 1 : 0;
  }
  return std::ranges::max(counts);
}

TEST(Audit, CollisionsOfEachFamily) {
  const sweep collisions{"Collisions of the worst pair", "buckets"};
  for (const unsigned bits : {1U, 3U, 5U, 7U}) {
    const unsigned buckets = 1U << bits;
    const auto count = [&](const std::string& name, const auto& draw_function) {
      collisions.rare(name, buckets, most_collisions(draw_function),
                      draw_function(seed{0}).collision_bound(), family_draws);
    };
    count("Carter-Wegman", [&](const seed& source) { return carter_wegman{buckets, source}; });
    count("multiply-shift", [&](const seed& source) { return multiply_shift{bits, source}; });
    count("tabulation", [&](const seed& source) { return tabulation_hash{bits, source}; });
    count("polynomial", [&](const seed& source) { return k_independent_hash{4, buckets, source}; });
  }
}

/// Multiply-shift without its offset and its second word. Half of its multipliers are even, and
/// lose the top bit.
void audit_weak_hash() {
  const int count = most_collisions([](const seed& source) {
    return [multiplier = random_source{source}()](key value) { return value * multiplier >> 59; };
  });
  expect_rare("A weak hash, which must fail", count, 1.0 / 32, family_draws);
}

TEST(Audit, IsTrippedByAWeakHash) { EXPECT_NONFATAL_FAILURE(audit_weak_hash(), "A weak hash"); }

/// What `make audit WEAK=1` adds.
TEST(Audit, DISABLED_AWeakHash) { audit_weak_hash(); }

void expect_random(std::string_view what, const worst_surprise& seen) {
  std::cout << what << ": " << seen << '\n';
  EXPECT_TRUE(seen.looks_random()) << what;
}

template <template <class> class Hash>
void audit_spread(const std::string& name) {
  for (const auto& [bits, step, seeds] : {std::array{10U, 1U, 30U}, {16U, 4U, 5U}}) {
    const spread_quality<Hash> seen{bits, step, seeds};
    std::cout << (1U << bits) << " keys of each shape, under " << seeds << " seeds\n";
    expect_random("Slices of " + name, seen.slices);
    expect_random("Remainders of " + name, seen.remainders);
    if (bits == 16) expect_random("HyperLogLog on " + name, seen.sketches);
  }
}

TEST(Audit, EveryBitOfTheHashesOnStructuredKeys) {
  audit_spread<hash>("hash<T>");
  audit_spread<pairwise_of>("pairwise_hash");
}

template <template <class> class Hash>
void audit_changes(const std::string& name) {
  change_quality<Hash> seen{2048, 1};
  for (int round = 0; round < 8; ++round) seen.judge_numbers_and_tuples();
  for (std::size_t size = 1; size <= 34; ++size) seen.judge_text(size);
  for (const std::size_t size : {40U, 64U, 65U, 100U, 300U}) seen.judge_text(size);
  expect_random("Avalanche of " + name, seen.avalanche);
  expect_random("Bit independence of " + name, seen.independence);
}

TEST(Audit, AvalancheAndBitIndependenceOfTheHashes) {
  audit_changes<hash>("hash<T>");
  audit_changes<pairwise_of>("pairwise_hash");
}

TEST(Audit, LowBitsAndSlicesOfTwoPairwiseValues) {
  constexpr int seeds = 256'000;
  const pair_counts<pairwise_hash> seen{seeds};
  expect_random("Slices of two values of pairwise_hash", seen.slices);
  expect_rare("The low byte of pairwise_hash, the worst pair", seen.equal_low_bytes, 1. / 256,
              seeds);
}

TEST(Audit, LowBitsOfTheHash) {
  const sweep collisions{"Collisions of the worst pair", "buckets"};
  for (const unsigned buckets : {2U, 8U, 32U, 128U}) {
    const int count = most_collisions([&](const seed& source) {
      return
          [buckets, function = hash<key>{source}](key value) { return function(value) % buckets; };
    });
    collisions.rare("hash<T> % m", buckets, count, 1.0 / buckets + 0x1p-30, family_draws);
  }
}

}  // namespace
}  // namespace hashbound::test
