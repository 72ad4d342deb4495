#pragma once

// The numbers in cells of every width.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

#include "table/column_type.hpp"

namespace hashbound::detail {

__extension__ using int128 = __int128;

/// Of an integer, a date or a timestamp.
[[gnu::always_inline]] inline int128 integer_in(const column_type& type,
                                                const char* cell) noexcept {
  const bool is_unsigned = type.kind == type_kind::unsigned_integer;
  if (type.width == 8) {
    return is_unsigned ? int128{load<std::uint64_t>(cell)} : int128{load<std::int64_t>(cell)};
  }
  if (type.width == 4) {
    return is_unsigned ? int128{load<std::uint32_t>(cell)} : int128{load<std::int32_t>(cell)};
  }
  if (type.width == 2) {
    return is_unsigned ? int128{load<std::uint16_t>(cell)} : int128{load<std::int16_t>(cell)};
  }
  return is_unsigned ? int128{load<std::uint8_t>(cell)} : int128{load<std::int8_t>(cell)};
}

/// Writes the cell, and returns whether it holds the value.
[[gnu::always_inline]] inline bool put_integer(const column_type& type, int128 value,
                                               char* cell) noexcept {
  if (type.width == 8) store(cell, static_cast<std::uint64_t>(value));
  if (type.width == 4) store(cell, static_cast<std::uint32_t>(value));
  if (type.width == 2) store(cell, static_cast<std::uint16_t>(value));
  if (type.width == 1) store(cell, static_cast<std::uint8_t>(value));
  return integer_in(type, cell) == value;
}

inline double from_half(std::uint16_t bits) noexcept {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  double size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
  if (exponent == 31) size = fraction == 0 ? HUGE_VAL : std::numeric_limits<double>::quiet_NaN();
  return bits >> 15 != 0 ? -size : size;
}

/// Rounds to the nearest, and to an even one from two.
inline std::uint16_t to_half(double value) noexcept {
  const double size = std::fabs(value);
  int bits = std::isnan(value) ? 0x7e00 : 0x7c00;
  if (size < 65520) {
    const int exponent = size < 0x1p-14 ? -14 : std::ilogb(size);
    bits =
        1024 * (exponent + 14) + static_cast<int>(std::nearbyint(std::ldexp(size, 10 - exponent)));
  }
  return static_cast<std::uint16_t>(std::signbit(value) ? bits | 0x8000 : bits);
}

inline double real_in(const column_type& type, const char* cell) noexcept {
  if (type.width == 8) return load<double>(cell);
  return type.width == 4 ? load<float>(cell) : from_half(load<std::uint16_t>(cell));
}

/// Writes the nearest cell, and returns whether it holds the value.
inline bool put_real(const column_type& type, double value, char* cell) noexcept {
  if (type.width == 8) store(cell, value);
  if (type.width == 4) store(cell, static_cast<float>(value));
  if (type.width == 2) store(cell, to_half(value));
  return real_in(type, cell) == value || std::isnan(value);
}

/// From here on, a float of this type may be an integer that was rounded.
inline double first_inexact_integer(const column_type& type) noexcept {
  if (type.width == 8) return 0x1p53;
  return type.width == 4 ? 0x1p24 : 0x1p11;
}

/// The digits of a decimal without its point, as a number of 256 bits in two's complement.
class decimal_digits {
 public:
  constexpr decimal_digits() = default;

  /// Of a cell of 4 to 32 bytes.
  explicit decimal_digits(std::string_view cell) noexcept {
    if (load<std::int8_t>(&cell.back()) < 0) limbs_.fill(~std::uint64_t{0});
    std::memcpy(limbs_.data(), cell.data(), cell.size());
  }

  [[nodiscard]] std::string_view bytes(std::size_t width) const noexcept {
    return {reinterpret_cast<const char*>(limbs_.data()), width};
  }
  [[nodiscard]] bool is_negative() const noexcept { return limbs_.back() >> 63 != 0; }

  constexpr void multiply_and_add(std::uint64_t factor, std::uint64_t carry) noexcept {
    for (std::uint64_t& limb : limbs_) {
      const uint128 sum = multiply_wide(limb, factor) + carry;
      limb = low_half(sum);
      carry = high_half(sum);
    }
  }

  void negate() noexcept {
    for (std::uint64_t& limb : limbs_) limb = ~limb;
    multiply_and_add(1, 1);
  }

  /// Takes the number as unsigned, and returns the remainder.
  std::uint64_t divide(std::uint64_t divisor) noexcept {
    std::uint64_t rest = 0;
    for (std::size_t at = limbs_.size(); at-- != 0;) {
      if (rest == 0 && limbs_[at] == 0) continue;
      const uint128 part = join_halves(rest, limbs_[at]);
      limbs_[at] = low_half(part / divisor);
      rest = low_half(part % divisor);
    }
    return rest;
  }

  /// Whether it has at most so many digits, which is from 0 to 76.
  [[nodiscard]] bool has_at_most(int digits) const noexcept {
    static constexpr auto powers = [] {
      std::array<decimal_digits, 77> all{};
      for (std::size_t at = 0; at < all.size(); ++at) {
        all[at] = at == 0 ? decimal_digits{} : all[at - 1];
        all[at].multiply_and_add(10, at == 0 ? 1 : 0);
      }
      return all;
    }();
    decimal_digits size = *this;
    if (is_negative()) size.negate();
    const auto& limit = powers[static_cast<std::size_t>(digits)].limbs_;
    std::size_t top = limbs_.size() - 1;
    while (top != 0 && size.limbs_[top] == limit[top]) --top;
    return size.limbs_[top] < limit[top];
  }

 private:
  std::array<std::uint64_t, 4> limbs_{};
};

}  // namespace hashbound::detail
