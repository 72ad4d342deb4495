#pragma once

// The overflow of a perfect hash function: further levels for the keys that the first one bumps,
// and the list that sends them to the first level's holes.

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include <hashbound/perfect/detail/level.hpp>

#include "perfect/level_builder.hpp"

namespace hashbound::detail {

/// No query looks at more levels than this, after the first.
inline constexpr std::uint64_t most_overflow_levels = 12;

struct bumped_key {
  signature hashes;
  std::uint64_t index;
};

/// Throws the error for an event that chance cannot explain.
[[noreturn]] void throw_hostile_keys();

/// Sorts `keys`, and calls visit(copies) for each key that occurs more than once. Copies of a key
/// share a hash, so all of them are bumped. key_at(index) gives the key, and only it decides.
template <class KeyAt, class Visit>
void for_each_repeat(std::span<bumped_key> keys, const KeyAt& key_at, const Visit& visit) {
  std::ranges::sort(keys, {}, [](const bumped_key& key) {
    return std::tuple{key.hashes.first, key.hashes.second, key.index};
  });
  for (std::size_t first = 0, end = 0; first < keys.size(); first = end) {
    for (end = first + 1; end < keys.size() && keys[end].hashes == keys[first].hashes; ++end) {
      if (key_at(keys[end].index) != key_at(keys[first].index)) throw_hostile_keys();
    }
    if (end - first > 1) visit(keys.subspan(first, end - first));
  }
}

/// The bytes that make overflow_slot() a bijection from `keys` to `holes`.
/// Requires as many holes as keys. Throws if the levels cannot separate the signatures.
std::string build_overflow(std::vector<bumped_key> keys, std::span<const std::uint64_t> holes,
                           level_builder& builder);

}  // namespace hashbound::detail
