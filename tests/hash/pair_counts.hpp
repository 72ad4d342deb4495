#pragma once

// Counts, over seeds, how slices of the values of two keys fall.

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include <hashbound/core/seed.hpp>

#include "hash/surprise.hpp"

namespace hashbound::test {

using any_key = std::variant<std::uint64_t, std::string>;

/// On each path of the hash, keys that differ in one bit at either end; and keys of two kinds.
inline std::vector<std::pair<any_key, any_key>> close_key_pairs() {
  const auto zeros = [](std::size_t size) { return std::string(size, '\0'); };
  std::vector<std::pair<any_key, any_key>> pairs{{0UL, 1UL}, {0UL, 1UL << 63}, {0UL, zeros(8)}};
  for (const std::size_t size : {1U, 4U, 8U, 16U, 24U, 28U, 48U, 255U, 256U, 300U}) {
    pairs.emplace_back(zeros(size), '\1' + zeros(size - 1));
    pairs.emplace_back(zeros(size), zeros(size - 1) + '\x80');
    pairs.emplace_back(zeros(size), zeros(size - 1));
  }
  return pairs;
}

template <class Hash>
struct pair_counts {
  explicit pair_counts(std::uint64_t seeds) {
    const auto pairs = close_key_pairs();
    using two_values = std::array<std::uint64_t, 2>;
    std::vector<std::vector<two_values>> values(pairs.size());
    for (std::uint64_t number = 0; number < seeds; ++number) {
      const Hash hash{seed{number}};
      for (std::size_t at = 0; at < pairs.size(); ++at) {
        values[at].push_back(
            {std::visit(hash, pairs[at].first), std::visit(hash, pairs[at].second)});
      }
    }
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      for (int shift = 0; shift < 64; shift += 4) {
        const auto cell = [shift](two_values two) {
          return (two[0] >> shift) % 16 * 16 + (two[1] >> shift) % 16;
        };
        slices.add(bucket_surprise(values[at], 256, cell),
                   "pair " + std::to_string(at) + ", from bit " + std::to_string(shift));
      }
      const auto agree = [](two_values two) { return two[0] % 256 == two[1] % 256; };
      equal_low_bytes =
          std::max(equal_low_bytes, static_cast<int>(std::ranges::count_if(values[at], agree)));
    }
  }

  /// Of four bits of one value together with the same four of the other.
  worst_surprise slices;
  /// Of the pair for which that is most frequent.
  int equal_low_bytes = 0;
};

}  // namespace hashbound::test
