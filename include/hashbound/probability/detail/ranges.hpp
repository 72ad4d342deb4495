#pragma once

// The ranges of parameters and of bounds.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/fail.hpp>

namespace hashbound::detail {

inline void require_delta(double delta) {
  require_argument(delta > 0 && delta < 1, "delta must be above 0 and below 1");
}

inline void require_probability(double chance) {
  require_argument(chance >= 0 && chance <= 1, "a probability must be from 0 to 1");
}

inline void require_not_negative(double value, const char* name) {
  if (value >= 0 && std::isfinite(value)) return;
  fail<std::invalid_argument>(std::string{name} + " must be finite and not negative");
}

inline void require_positive(double value, const char* name) {
  if (value > 0 && std::isfinite(value)) return;
  fail<std::invalid_argument>(std::string{name} + " must be finite and above 0");
}

/// Of an event that can happen.
inline double as_bound(double value) noexcept {
  return std::clamp(value, std::numeric_limits<double>::denorm_min(), 1.0);
}

inline double pairs_of(std::uint64_t items) noexcept {
  return items < 2 ? 0 : static_cast<double>(items) * static_cast<double>(items - 1) / 2;
}

inline double one_sided_bound(double error, std::uint64_t runs) noexcept {
  return error == 0 && runs != 0 ? 0 : as_bound(std::pow(error, static_cast<double>(runs)));
}

/// (1 - 4 g^2)^(runs / 2), for the error 1/2 - g.
inline double majority_bound(double error, std::uint64_t runs) noexcept {
  if (runs == 0 || error >= 0.5) return 1;
  const double gap = 1 - 2 * error;
  const double logarithm =
      error < 0.25 ? std::log(4 * error * (1 - error)) : std::log1p(-gap * gap);
  return error == 0 ? 0 : as_bound(std::exp(logarithm * static_cast<double>(runs) / 2));
}

/// The least count at which a bound that never grows is at most delta. Searching the bound itself
/// keeps an inverse true to it, to the last digit.
template <class Bound>
std::uint64_t least_count(double delta, const Bound& bound_at) {
  require_delta(delta);
  std::uint64_t low = 0;
  std::uint64_t high = 0;
  for (; bound_at(high) > delta; high = 2 * high + 1) {
    require_argument(high >> 62 == 0, "this delta would take 2^63 samples or runs");
    low = high + 1;
  }
  while (low < high) {
    const std::uint64_t middle = low + (high - low) / 2;
    if (bound_at(middle) > delta) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return high;
}

}  // namespace hashbound::detail
