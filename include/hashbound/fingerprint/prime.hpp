#pragma once

#include <cstdint>

#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/seed.hpp>

namespace hashbound {

/// Always right: Miller-Rabin, with bases that are known to settle every 64-bit number.
[[nodiscard]] bool is_prime(std::uint64_t number) noexcept;

/// A prime of exactly `bits` bits. Each is equally likely.
/// Throws std::invalid_argument unless `bits` is from 2 to 64.
[[nodiscard]] std::uint64_t random_prime(unsigned bits = 64, const seed& source = seed::random());

namespace detail {

std::uint64_t draw_prime(generator& draw, unsigned bits) noexcept;

/// The most probability with which a random prime of at least 6 bits divides a nonzero integer
/// below 2^number_bits in size.
double divisor_bound(double number_bits, unsigned prime_bits) noexcept;

}  // namespace detail
}  // namespace hashbound
