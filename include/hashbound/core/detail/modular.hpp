#pragma once

// Arithmetic modulo any 64-bit number, and uniform draws.

#include <concepts>
#include <cstdint>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail {

template <class T>
concept machine_integer = std::integral<T> && sizeof(T) <= 8;

constexpr std::uint64_t multiply_modulo(std::uint64_t a, std::uint64_t b,
                                        std::uint64_t modulus) noexcept {
  return low_half(multiply_wide(a, b) % modulus);
}

/// Requires modulus >= 2.
constexpr std::uint64_t power_modulo(std::uint64_t base, std::uint64_t exponent,
                                     std::uint64_t modulus) noexcept {
  std::uint64_t result = 1;
  for (; exponent != 0; exponent >>= 1, base = multiply_modulo(base, base, modulus)) {
    if (exponent % 2 == 1) result = multiply_modulo(result, base, modulus);
  }
  return result;
}

/// Uniform in (0, 1).
inline double draw_unit(generator& draw) noexcept {
  return (static_cast<double>(draw() >> 12) + 0.5) * 0x1p-52;
}

/// Uniform in [0, limit).
inline std::uint64_t draw_below(generator& draw, std::uint64_t limit) noexcept {
  const std::uint64_t surplus = (0 - limit) % limit;
  for (;;) {
    const std::uint64_t word = draw();
    if (word >= surplus) return word % limit;
  }
}

}  // namespace hashbound::detail
