#pragma once

#include <compare>
#include <cstdint>
#include <tuple>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound {

/// What a vector_hash or a rolling_hash makes of a sequence: a number below 2^127 - 1, and the
/// length. Compare only those of one function. It can be the key of a map.
struct fingerprint {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  std::uint64_t size = 0;

  // NOLINTNEXTLINE(modernize-use-nullptr): it misreads the 0 in the generated comparison.
  friend auto operator<=>(const fingerprint&, const fingerprint&) = default;
  friend auto hash_fields(const fingerprint& print) noexcept {
    return std::tie(print.low, print.high, print.size);
  }
};

namespace detail {

constexpr fingerprint make_fingerprint(uint128 number, std::uint64_t size) noexcept {
  return {low_half(number), high_half(number), size};
}

constexpr uint128 number_of(const fingerprint& print) noexcept {
  return join_halves(print.high, print.low);
}

}  // namespace detail
}  // namespace hashbound
