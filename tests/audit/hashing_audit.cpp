#include <gtest/gtest-spi.h>

#include <array>
#include <random>

#include <hashbound/containers/chained_map.hpp>
#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/hash/carter_wegman.hpp>
#include <hashbound/hash/k_independent_hash.hpp>
#include <hashbound/hash/multiply_shift.hpp>
#include <hashbound/hash/tabulation_hash.hpp>
#include <hashbound/probability/random_source.hpp>

#include "audit/sweep.hpp"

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

TEST(Audit, LongestChains) {
  const sweep longest{"Mean longest chain at load 1", "chains"};
  const sweep redraws{"Redraws of a full chained table", "chains"};
  for (const auto placement : {chain_placement::one_choice, chain_placement::two_choice}) {
    const std::string name =
        placement == chain_placement::one_choice ? "one choice" : "two choices";
    for (const int size : {16, 256, 4096, 65536}) {
      const int draws = 2'000'000 / size;
      double mean = 0;
      std::size_t limit = 0;
      int redrawn = 0;
      random_source random{seed{1}};
      for (int number = 0; number < draws; ++number) {
        chained_map<key, bool> table{placement, seed{random()}};
        table.max_load_factor(1);
        table.reserve(static_cast<std::size_t>(size));
        for (key at = 0; std::cmp_less(at, size); ++at)
          table[number % 2 == 0 ? random() : at << 32];
        const container_shape shape = table.shape();
        mean += static_cast<double>(shape.longest_chain) / draws;
        redrawn += shape.rebuilds == 0 ? 0 : 1;
        limit = table.chain_limit();
      }
      longest.at_most(name, size, mean, static_cast<double>(limit));
      expect_rare(redraws.name_of(name, size), redrawn, 1.0 / size, draws);
    }
  }
}

// On these keys the table's function is multiply-shift on an interval, whose tail is heavier than
// an ideal hash's. The limit is the audit's own.
TEST(Audit, ChainedRedrawsOnKeysThatDifferInTheirTopBits) {
  for (const unsigned bits : {8U, 12U}) {
    const int draws = 4'000'000 >> bits;
    int redrawn = 0;
    for (int number = 0; number < draws; ++number) {
      chained_map<key, bool> table{chain_placement::one_choice, seed{static_cast<key>(number)}};
      table.max_load_factor(1);
      table.reserve(std::size_t{1} << bits);
      for (key at = 0; at >> bits == 0; ++at) table[at << (64 - bits)];
      redrawn += table.shape().rebuilds == 0 ? 0 : 1;
    }
    expect_rare("Redraws on " + std::to_string(bits) + " top bits", redrawn, 0.01, draws);
  }
}

TEST(Audit, CuckooFailuresAgainstLoad) {
  constexpr int draws = 20'000;
  const sweep failures{"Redraws of a small cuckoo table", "load"};
  for (const bool dense : {false, true}) {
    for (const float load : {0.8F, 0.9F, 0.93F, 0.96F}) {
      int redrawn = 0;
      std::mt19937_64 random{1};
      for (key number = 0; number < draws; ++number) {
        cuckoo_set<key> table{seed{number}};
        table.max_load_factor(0.97F);
        table.reserve(200);
        while (table.load_factor() < load) table.insert(dense ? table.size() << 48 : random());
        redrawn += table.shape().rebuilds == 0 ? 0 : 1;
      }
      // Nothing is proved here. Up to this rate, redraws add little to the time of an insertion.
      failures.rare(dense ? "multiples of 2^48" : "random keys", load, redrawn, 0.1, draws);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
