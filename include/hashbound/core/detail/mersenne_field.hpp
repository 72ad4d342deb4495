#pragma once

#include <cstdint>
#include <type_traits>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail {

/// The integers modulo the prime 2^Bits - 1. Arguments and results are below the prime. The library
/// uses 127 and 61 bits; tests run the same algorithms with fewer, to count their failures.
template <unsigned Bits>
struct mersenne_field {
  static_assert(Bits == 127 || Bits <= 61);
  using element = std::conditional_t<Bits == 127, uint128, std::uint64_t>;

  static constexpr element prime = (element{1} << Bits) - 1;
  static constexpr double size = static_cast<double>(prime);

  static element draw_from(generator& draw) noexcept {
    for (;;) {
      const auto value = static_cast<element>(draw.wide() & prime);
      if (value != prime) return value;
    }
  }

  /// Requires value < 2 * prime.
  static element reduce(element value) noexcept {
    if constexpr (Bits == 127) {
      // Subtracting the prime is adding 1 and dropping the top bit.
      const uint128 next = add_halves(value, 0, 1);
      return add_halves(value, 0, high_half(next) >> 63) & prime;
    } else {
      return (value + ((value + 1) >> Bits)) & prime;
    }
  }

  static element add(element a, element b) noexcept { return reduce(a + b); }
  static element subtract(element a, element b) noexcept { return add(a, prime - b); }

  /// As 2^Bits is 1, the bits of the product from there on are added to those below.
  static element multiply(element a, element b) noexcept {
    if constexpr (Bits == 127) {
      const uint128 low = multiply_wide(low_half(a), low_half(b));
      const uint128 middle = add_halves(
          multiply_wide(low_half(a), high_half(b)) + multiply_wide(high_half(a), low_half(b)), 0,
          high_half(low));
      const uint128 twice_high = multiply_wide(2 * high_half(a), high_half(b));
      const uint128 above = twice_high + (middle >> 63);
      return reduce(add_halves(above, low_half(middle) & low_bits(63), low_half(low)));
    } else {
      const uint128 product = multiply_wide(a, b);
      return reduce(low_half(product >> Bits) + (low_half(product) & prime));
    }
  }

  static element power(element base, element exponent) noexcept {
    element result = 1;
    for (; exponent != 0; exponent >>= 1, base = multiply(base, base)) {
      if (exponent % 2 == 1) result = multiply(result, base);
    }
    return result;
  }

  /// Requires a != 0.
  static element inverse(element a) noexcept { return power(a, prime - 2); }
};

using wide_field = mersenne_field<127>;

}  // namespace hashbound::detail
