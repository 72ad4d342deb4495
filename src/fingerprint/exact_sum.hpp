#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

/// A sum of products of finite doubles, without any rounding.
class exact_sum {
 public:
  void add_product(double a, double b) noexcept {
    const uint128 product = multiply_wide(significand(a), significand(b));
    const std::size_t place = exponent(a) + exponent(b);
    const digit sign = std::signbit(a) == std::signbit(b) ? 1 : -1;
    for (std::size_t piece = 0; piece < 4; ++piece) {
      const std::uint64_t bits = low_half(product >> 32 * piece) & low_bits(32);
      digits_[place / 32 + piece] += sign * (bits << place % 32);
    }
  }

  /// Whether its size is above `limit`.
  [[nodiscard]] bool exceeds(double limit) const noexcept {
    return is_negative(1, limit) || is_negative(-1, limit);
  }

 private:
  __extension__ using digit = __int128;

  static std::size_t stored_exponent(double value) noexcept {
    return std::bit_cast<std::uint64_t>(value) >> 52 & low_bits(11);
  }
  static std::size_t exponent(double value) noexcept {
    return stored_exponent(value) == 0 ? 1 : stored_exponent(value);
  }
  static std::uint64_t significand(double value) noexcept {
    const std::uint64_t leading = stored_exponent(value) == 0 ? 0 : std::uint64_t{1} << 52;
    return leading | (std::bit_cast<std::uint64_t>(value) & low_bits(52));
  }

  /// Whether sign * sum + limit is.
  [[nodiscard]] bool is_negative(int sign, double limit) const noexcept {
    exact_sum moved = *this;
    moved.add_product(limit, sign);
    digit carry = 0;
    for (const digit each : moved.digits_) carry = (carry + sign * each) >> 32;
    return carry < 0;
  }

  /// In base 2^32, with their carries still in them.
  std::array<digit, 2 * 2048 / 32 + 4> digits_{};
};

}  // namespace hashbound::detail
