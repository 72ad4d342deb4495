#pragma once

#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <tuple>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound {

/// What a vector_hash or a rolling_hash makes of a sequence, or a tree_hash of a tree: a number
/// below 2^127 - 1, and the length or the number of nodes. Compare only those of one function. It
/// can be the key of any map, ours or the standard's.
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

/// A partial specialisation, so that a program may still have its own. The number is random
/// already, so folding it is enough.
template <std::same_as<hashbound::fingerprint> Print>
struct std::hash<Print> {  // NOLINT(bugprone-std-namespace-modification,cert-dcl58-cpp)
  std::size_t operator()(const Print& print) const noexcept {
    return print.low ^ print.high ^ print.size * 0x9e3779b97f4a7c15;
  }
};
