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
  static constexpr element reduce(element value) noexcept {
    return (value + ((value + 1) >> Bits)) & prime;
  }

  static constexpr element add(element a, element b) noexcept { return reduce(a + b); }
  static constexpr element subtract(element a, element b) noexcept { return add(a, prime - b); }

  /// As 2^Bits is 1, the bits of the product from there on are added to those below.
  static constexpr element multiply(element a, element b) noexcept {
    if constexpr (Bits == 127) {
      const uint128 low = multiply_wide(low_half(a), low_half(b));
      const uint128 middle = multiply_wide(low_half(a), high_half(b)) +
                             multiply_wide(high_half(a), low_half(b)) + high_half(low);
      const uint128 high = multiply_wide(high_half(a), high_half(b)) + high_half(middle);
      const uint128 rest = join_halves(low_half(middle), low_half(low));
      return reduce(2 * high + (rest >> 127) + (rest & prime));
    } else {
      const uint128 product = multiply_wide(a, b);
      return reduce(low_half(product >> Bits) + (low_half(product) & prime));
    }
  }

  static constexpr element power(element base, element exponent) noexcept {
    element result = 1;
    for (; exponent != 0; exponent >>= 1, base = multiply(base, base)) {
      if (exponent % 2 == 1) result = multiply(result, base);
    }
    return result;
  }

  /// Requires a != 0.
  static constexpr element inverse(element a) noexcept { return power(a, prime - 2); }
};

using wide_field = mersenne_field<127>;

}  // namespace hashbound::detail
