#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

#include <hashbound/core/detail/fail.hpp>
#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/detail/modular.hpp>
#include <hashbound/core/matrix_view.hpp>
#include <hashbound/fingerprint/prime.hpp>
#include <hashbound/probability/detail/rounds.hpp>

namespace hashbound::detail {

template <class A, class B, class C>
void require_product_shapes(matrix_view<A> a, matrix_view<B> b, matrix_view<C> c) {
  if (a.columns() == b.rows() && c.rows() == a.rows() && c.columns() == b.columns()) return;
  const auto shape = [](auto matrix) {
    return std::to_string(matrix.rows()) + " x " + std::to_string(matrix.columns());
  };
  fail<std::invalid_argument>("the shapes do not fit a product: (" + shape(a) + ") (" + shape(b) +
                              ") and " + shape(c));
}

/// matrix * vector mod prime. The sums are exact, and reduced once a row.
template <class T>
std::vector<std::uint64_t> multiply_modulo(matrix_view<T> matrix,
                                           std::span<const std::uint64_t> vector,
                                           std::uint64_t prime) {
  // A multiple of the prime, of 2^63 or more, which makes a negative entry positive.
  const std::uint64_t lift = ~std::uint64_t{0} / prime * prime;
  const auto word_of = [lift](T entry) {
    using wide = std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>;
    const auto word = static_cast<std::uint64_t>(wide{entry});
    return std::is_signed_v<T> ? word + (lift & (0 - (word >> 63))) : word;
  };
  // Tiles use each cache line whole, whichever way the matrix lies in memory.
  constexpr std::size_t tile = 64;
  std::vector<std::uint64_t> result(matrix.rows());
  for (std::size_t top = 0; top < matrix.rows(); top += tile / 4) {
    check_interruption();
    const std::size_t rows = std::min(tile / 4, matrix.rows() - top);
    std::array<uint128, tile / 4> sums{};
    std::array<std::uint64_t, tile / 4> carries{};
    for (std::size_t left = 0; left < matrix.columns(); left += tile) {
      const std::size_t right = std::min(left + tile, matrix.columns());
      for (std::size_t row = 0; row < rows; ++row) {
        uint128 sum = sums[row];
        std::uint64_t carry = carries[row];
        for (std::size_t column = left; column < right; ++column) {
          const uint128 term = multiply_wide(word_of(matrix(top + row, column)), vector[column]);
          carry += __builtin_add_overflow(sum, term, &sum) ? 1U : 0U;
        }
        sums[row] = sum;
        carries[row] = carry;
      }
    }
    for (std::size_t row = 0; row < rows; ++row) {
      const uint128 high = join_halves(carries[row], high_half(sums[row])) % prime;
      result[top + row] = low_half(join_halves(low_half(high), low_half(sums[row])) % prime);
    }
  }
  return result;
}

/// One round of Freivalds' test.
template <class A, class B, class C>
bool product_passes(matrix_view<A> a, matrix_view<B> b, matrix_view<C> c, std::uint64_t prime,
                    generator& draw) {
  std::vector<std::uint64_t> probe(c.columns());
  for (std::uint64_t& entry : probe) entry = draw_below(draw, prime);
  return multiply_modulo(a, multiply_modulo(b, probe, prime), prime) ==
         multiply_modulo(c, probe, prime);
}

/// Each round draws a prime of `prime_bits`. Tests lower them, to count failures.
template <class A, class B, class C>
verdict is_integer_product(matrix_view<A> a, matrix_view<B> b, matrix_view<C> c,
                           const check_options& options, unsigned prime_bits) {
  require_product_shapes(a, b, c);
  const std::size_t product_bits =
      8 * (sizeof(A) + sizeof(B)) + static_cast<unsigned>(std::bit_width(a.columns()));
  const auto difference_bits = static_cast<double>(std::max(product_bits, 8 * sizeof(C)) + 1);
  const double round_error =
      divisor_bound(difference_bits, prime_bits) + 1 / std::exp2(prime_bits - 1);
  generator draw{options.seed, stream_id::product};
  return repeat_until(options.delta, round_error,
                      [&] { return product_passes(a, b, c, draw_prime(draw, prime_bits), draw); });
}

}  // namespace hashbound::detail
