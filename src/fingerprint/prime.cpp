#include <hashbound/fingerprint/prime.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/modular.hpp>

namespace hashbound {
namespace {

/// No composite below 3 * 10^23 passes for all of these.
constexpr std::array<std::uint64_t, 12> bases{2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37};

bool passes_for(std::uint64_t base, std::uint64_t number) noexcept {
  const int twos = std::countr_zero(number - 1);
  std::uint64_t power = detail::power_modulo(base, (number - 1) >> twos, number);
  if (power == 1) return true;
  for (int step = 0; step < twos; ++step) {
    if (power == number - 1) return true;
    power = detail::multiply_modulo(power, power, number);
  }
  return false;
}

}  // namespace

bool is_prime(std::uint64_t number) noexcept {
  for (const std::uint64_t base : bases) {
    if (number % base == 0) return number == base;
  }
  return number > 1 &&
         std::ranges::all_of(bases, [number](auto base) { return passes_for(base, number); });
}

std::uint64_t random_prime(unsigned bits, const seed& source) {
  detail::require_argument(bits >= 2 && bits <= 64, "random_prime: bits must be from 2 to 64");
  detail::generator draw{source, detail::stream_id::prime};
  return detail::draw_prime(draw, bits);
}

std::uint64_t detail::draw_prime(generator& draw, unsigned bits) noexcept {
  // Each try is fresh. Stepping on to the next prime would favour those after long gaps.
  for (;;) {
    const std::uint64_t candidate = (draw() | std::uint64_t{1} << 63) >> (64 - bits);
    if (is_prime(candidate)) return candidate;
  }
}

double detail::divisor_bound(double number_bits, unsigned prime_bits) noexcept {
  const double least_bits = prime_bits - 1;
  // There are more than 3x / (5 ln x) primes between x and 2x, from x = 21 on.
  const double primes = 0.6 * std::exp2(least_bits) / (least_bits * std::numbers::ln2);
  return std::min(std::floor(number_bits / least_bits) / primes, 1.0);
}

}  // namespace hashbound
