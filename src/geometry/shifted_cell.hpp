#pragma once

// floor(coordinate / side + shift / 2^64), as if nothing were rounded.

#include <cmath>
#include <cstdint>
#include <optional>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

/// In integers. Requires |coordinate| < 2^62 side.
inline std::int64_t exact_cell(double coordinate, double side, std::uint64_t shift) noexcept {
  int above = 0;
  int below = 0;
  const auto top = static_cast<std::uint64_t>(std::frexp(std::abs(coordinate), &above) * 0x1p53);
  const auto bottom = static_cast<std::uint64_t>(std::frexp(side, &below) * 0x1p53);
  if (top == 0) return 0;
  // The size of the quotient is 2^scale top / bottom, where top / bottom is between 1/2 and 2.
  const int scale = above - below;
  uint128 steps = 0;  // Of 2^-64 each.
  bool has_rest = true;
  if (scale >= -64) {
    uint128 rest = uint128{top} << (scale < 0 ? scale + 64 : scale);
    if (scale >= 0) {
      steps = rest / bottom << 64;
      rest = rest % bottom << 64;
    }
    steps += rest / bottom;
    has_rest = rest % bottom != 0;
  }
  if (coordinate < 0) steps = 0 - steps - (has_rest ? 1 : 0);
  return static_cast<std::int64_t>(high_half(steps + shift));
}

/// In doubles, or nothing near a wall. Requires |coordinate| <= 2^32 side.
inline std::optional<std::int64_t> quick_cell(double coordinate, double side,
                                              std::uint64_t shift) noexcept {
  // In units of 2^-16 sides, the division errs by under 1/16, and each of the two cuts by under 1.
  const auto place = static_cast<std::int64_t>(coordinate / side * 0x1p16) +
                     static_cast<std::int64_t>(shift >> 48);
  if (((place + 3) & 0xffff) < 6) return std::nullopt;
  return place >> 16;
}

}  // namespace hashbound::detail
