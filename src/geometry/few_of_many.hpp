#pragma once

// Picks a few of a leaf's values, without a branch on each.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/set_bits.hpp"
#include "geometry/code_kernels.hpp"
#include "geometry/code_store.hpp"

namespace hashbound::detail {

/// A number that `count` of the values do not exceed, and not many more. Requires `count` values.
inline float value_above(std::span<const float> values, std::size_t count,
                         std::vector<float>& room) {
  // Each of these groups gives its lowest.
  const std::size_t groups = std::min(round_up(2 * count, 8), values.size());
  room.assign(values.begin(), values.subspan(groups).begin());
  for (std::size_t first = groups; first + groups <= values.size(); first += groups) {
    for (std::size_t at = 0; at < groups; ++at) room[at] = std::min(room[at], values[first + at]);
  }
  // The lowest that has enough at or below it. Counting is quicker than sorting so few.
  float found = HUGE_VALF;
  for (const float candidate : room) {
    std::uint32_t below = 0;
    for (const float other : room) below += other <= candidate ? 1 : 0;
    found = std::min(found, below >= count ? candidate : HUGE_VALF);
  }
  return found;
}

/// Calls visit(at) for the places below `size` at which holds(at) is 1.
template <class Holds, class Visit>
void for_each_that(std::size_t size, const Holds& holds, const Visit& visit) {
  if (size == 0) return;
  std::array<std::uint8_t, most_leaf_points> flags;
  std::array<std::uint64_t, most_leaf_points / 64> words;
  for (std::size_t at = 0; at < size; ++at) flags[at] = static_cast<std::uint8_t>(holds(at));
  std::fill(flags.data() + size, flags.data() + round_up(size, 64), 0);
  best_code_kernels().pack_bits(flags.data(), divide_up(size, 64), words.data());
  for (std::size_t first = 0; first < size; first += 64) {
    for (const std::size_t bit : set_bits{words[first / 64]}) visit(first + bit);
  }
}

}  // namespace hashbound::detail
