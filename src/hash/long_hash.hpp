#pragma once

// The steps of the hash that only long strings take (docs/hash.md, steps 4 and 5).

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/hash/detail/hash_function.hpp>

#include "core/vector_targets.hpp"

namespace hashbound::detail {

inline constexpr uint128 mersenne_127 = (uint128{1} << 127) - 1;

/// A row is four columns of 64 bytes. Their sum is a fifth.
inline constexpr std::size_t column_bytes = row_bytes / 4;
using column_sums = std::array<std::uint64_t, 5>;

/// (polynomial * point + coefficient) mod 2^127 - 1, fully reduced.
/// Requires polynomial < 2^127, point < 2^126 and coefficient < 2^126.
inline uint128 horner_step(uint128 polynomial, uint128 point, uint128 coefficient) noexcept {
  const uint128 low = multiply_wide(low_half(polynomial), low_half(point));
  const uint128 middle = multiply_wide(low_half(polynomial), high_half(point)) +
                         multiply_wide(high_half(polynomial), low_half(point)) + high_half(low);
  const uint128 high = multiply_wide(high_half(polynomial), high_half(point)) + high_half(middle);
  const uint128 rest = join_halves(low_half(middle), low_half(low));
  // The product is high * 2^128 + rest with high < 2^125, and 2^127 is 1. The four terms are at
  // most 2^126 - 2, 1, 2^127 - 1 and 2^126 - 1, so their sum is below twice the prime.
  const uint128 sum = 2 * high + (rest >> 127) + (rest & mersenne_127) + coefficient;
  return (sum + ((sum + 1) >> 127)) & mersenne_127;
}

/// Extends the polynomial by the block that has these sums.
inline uint128 absorb_sums(const hash_key& key, uint128 polynomial,
                           const column_sums& sums) noexcept {
  const uint128 value =
      pair_product(key, 0, sums[0], sums[1]) + pair_product(key, 1, sums[2], sums[3]) + sums[4];
  return horner_step(polynomial, key.point, fold(key.piece_multiplier, value));
}

/// Extends the polynomial by `size` bytes, a multiple of row_bytes, that start a block.
/// Runs the best vector kernel of this processor.
uint128 absorb_rows(const hash_key& key, uint128 polynomial, const char* data,
                    std::size_t size) noexcept;

/// One implementation of absorb_rows.
using row_kernel = kernel<uint128 (*)(const hash_key&, uint128, const char*, std::size_t)>;

/// The kernels that this processor can run, slowest first.
std::vector<row_kernel> usable_row_kernels();

}  // namespace hashbound::detail
