#pragma once

// The field of the smallest Mersenne prime that exceeds every 64-bit key.

#include <cstdint>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail::mersenne_89 {

inline constexpr uint128 prime = (uint128{1} << 89) - 1;

/// Uniform in [least, prime).
inline uint128 draw_from(generator& draw, uint128 least = 0) noexcept {
  for (;;) {
    const uint128 value = draw.wide() & prime;
    if (least <= value && value < prime) return value;
  }
}

/// (a * x + b) mod prime. Requires a and b below the prime.
constexpr uint128 multiply_add(uint128 a, std::uint64_t x, uint128 b) noexcept {
  const uint128 low = multiply_wide(low_half(a), x);
  const uint128 high = multiply_wide(high_half(a), x) + high_half(low);
  // The product is high * 2^64 + low_half(low), and 2^89 is 1.
  const uint128 sum = join_halves(low_half(high) & low_bits(25), low_half(low)) + (high >> 25) + b;
  const uint128 folded = (sum & prime) + (sum >> 89);
  return folded >= prime ? folded - prime : folded;
}

}  // namespace hashbound::detail::mersenne_89
