#include <hashbound/fingerprint/big_integer_hash.hpp>

#include <bit>
#include <cmath>
#include <stdexcept>
#include <string>

#include <hashbound/fingerprint/prime.hpp>
#include <hashbound/probability/detail/rounds.hpp>

#include "core/text.hpp"

namespace hashbound {
namespace {

/// 36 for what is no digit.
unsigned digit_value(char digit) noexcept {
  if (digit >= '0' && digit <= '9') return static_cast<unsigned>(digit - '0');
  const int lower = digit | ' ';
  return lower >= 'a' && lower <= 'z' ? static_cast<unsigned>(lower - 'a' + 10) : 36;
}

}  // namespace

verdict integer_fingerprint::same(const integer_fingerprint& other) const {
  const integer_fingerprint difference = *this - other;
  const auto prime_bits = static_cast<unsigned>(std::bit_width(first_.modulus()));
  const double each = detail::divisor_bound(difference.bits_, prime_bits);
  return detail::one_sided(difference.first_ == 0 && difference.second_ == 0, each * each);
}

void integer_fingerprint::require_seed_of(const integer_fingerprint& other) const {
  detail::require_argument(
      first_.modulus() == other.first_.modulus() && second_.modulus() == other.second_.modulus(),
      "integer_fingerprint: the fingerprints have different seeds");
}

big_integer_hash::big_integer_hash(const seed& source, unsigned prime_bits) noexcept {
  detail::generator draw{source, detail::stream_id::big_integer_hash};
  for (std::uint64_t& prime : primes_) prime = detail::draw_prime(draw, prime_bits);
}

integer_fingerprint big_integer_hash::from_digits(std::string_view digits, unsigned base) const {
  detail::require_argument(base >= 2 && base <= 36,
                           "big_integer_hash: the base must be from 2 to 36");
  std::size_t at = digits.starts_with('-') || digits.starts_with('+') ? 1 : 0;
  detail::require_argument(at < digits.size(), "big_integer_hash: there are no digits");
  const double bits = std::ceil(static_cast<double>(digits.size() - at) * std::log2(base));
  const std::uint64_t largest_scale = ~std::uint64_t{0} / base;
  std::array<std::uint64_t, 2> rests{};
  while (at < digits.size()) {
    std::uint64_t chunk = 0;
    std::uint64_t scale = 1;
    for (; at < digits.size() && scale <= largest_scale; ++at, scale *= base) {
      const unsigned digit = digit_value(digits[at]);
      if (digit >= base) {
        throw std::invalid_argument{"big_integer_hash: " + detail::in_quotes(digits.substr(at, 1)) +
                                    " at index " + std::to_string(at) + " is no digit of base " +
                                    std::to_string(base)};
      }
      chunk = chunk * base + digit;
    }
    for (std::size_t i = 0; i < 2; ++i) {
      rests[i] = detail::low_half((detail::multiply_wide(rests[i], scale) + chunk) % primes_[i]);
    }
  }
  const integer_fingerprint size{{rests[0], primes_[0]}, {rests[1], primes_[1]}, bits};
  return digits.starts_with('-') ? -size : size;
}

integer_fingerprint big_integer_hash::from_limbs(std::span<const std::uint64_t> limbs) const {
  std::array<std::uint64_t, 2> rests{};
  for (std::size_t at = limbs.size(); at-- != 0;) {
    for (std::size_t i = 0; i < 2; ++i) {
      rests[i] = detail::low_half(detail::join_halves(rests[i], limbs[at]) % primes_[i]);
    }
  }
  return {{rests[0], primes_[0]}, {rests[1], primes_[1]}, 64 * static_cast<double>(limbs.size())};
}

}  // namespace hashbound
