#pragma once

// The number-theoretic transform modulo transform_prime, which is below 2^62. So values may stay
// unreduced up to four times the prime.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <hashbound/core/detail/modular.hpp>
#include <hashbound/fingerprint/detail/wildcard_filter.hpp>

namespace hashbound::detail::number_transform {

using word = std::uint64_t;

inline constexpr word prime = transform_prime;
/// Modulo 2^64: (1 + t)(1 - t) = 1 - t^2, and 2^64 divides t^2.
inline constexpr word inverse_of_prime = 2 - prime;
inline constexpr word two_to_64 = (0 - prime) % prime;

/// a * b / 2^64 (Montgomery), below 2 * prime. Requires a * b < 2^64 * prime.
inline word multiply(word a, word b) noexcept {
  const uint128 product = multiply_wide(a, b);
  return high_half(product) + prime - multiply_high(low_half(product) * inverse_of_prime, prime);
}

/// From below 2 * limit to below limit.
inline word reduce(word value, word limit = prime) noexcept {
  return std::min(value, value - limit);
}

/// The roots of unity in bit-reversed order, times 2^64. Block k of any level uses root k.
inline std::vector<word> roots_for(std::size_t size) {
  constexpr word generator_of_field = 3;
  std::vector<word> roots(std::max<std::size_t>(size / 2, 1), two_to_64);
  for (std::size_t known = 1; known < roots.size(); known *= 2) {
    const word step = multiply_modulo(
        power_modulo(generator_of_field, (prime - 1) / (4 * known), prime), two_to_64, prime);
    for (std::size_t at = 0; at < known; ++at)
      roots[known + at] = reduce(multiply(roots[at], step));
  }
  return roots;
}

inline void split(word& low, word& high, word root) noexcept {
  const word kept = reduce(low, 2 * prime);
  const word turned = multiply(high, root);
  low = kept + turned;
  high = kept - turned + 2 * prime;
}

inline void join(word& low, word& high, word root) noexcept {
  const word sum = reduce(low + high, 2 * prime);
  high = multiply(low - high + 2 * prime, root);
  low = sum;
}

/// To bit-reversed order; values below 4 * prime. Depth first, so that most levels run in cache.
inline void forward(word* data, std::size_t size, const word* roots, std::size_t block = 0) {
  if (size == 2) split(data[0], data[1], roots[block]);
  if (size <= 2) return;
  const std::size_t quarter = size / 4;
  const word outer = roots[block];
  const word left = roots[2 * block];
  const word right = roots[2 * block + 1];
  for (word* at = data; at != data + quarter; ++at) {
    word a = at[0];
    word b = at[quarter];
    word c = at[2 * quarter];
    word d = at[3 * quarter];
    split(a, c, outer);
    split(b, d, outer);
    split(a, b, left);
    split(c, d, right);
    at[0] = a;
    at[quarter] = b;
    at[2 * quarter] = c;
    at[3 * quarter] = d;
  }
  for (std::size_t part = 0; part < 4 && quarter > 1; ++part) {
    forward(data + part * quarter, quarter, roots, 4 * block + part);
  }
}

/// The transpose of forward(), for values below 2 * prime. After forward(), it leaves at index i
/// what was at -i, times the size.
inline void backward(word* data, std::size_t size, const word* roots, std::size_t block = 0) {
  if (size == 2) join(data[0], data[1], roots[block]);
  if (size <= 2) return;
  const std::size_t quarter = size / 4;
  for (std::size_t part = 0; part < 4 && quarter > 1; ++part) {
    backward(data + part * quarter, quarter, roots, 4 * block + part);
  }
  const word outer = roots[block];
  const word left = roots[2 * block];
  const word right = roots[2 * block + 1];
  for (word* at = data; at != data + quarter; ++at) {
    word a = at[0];
    word b = at[quarter];
    word c = at[2 * quarter];
    word d = at[3 * quarter];
    join(a, b, left);
    join(c, d, right);
    join(a, c, outer);
    join(b, d, outer);
    at[0] = a;
    at[quarter] = b;
    at[2 * quarter] = c;
    at[3 * quarter] = d;
  }
}

}  // namespace hashbound::detail::number_transform
