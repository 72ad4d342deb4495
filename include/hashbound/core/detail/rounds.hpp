#pragma once

#include <algorithm>
#include <limits>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/verdict.hpp>

namespace hashbound::detail {

inline void require_delta(double delta) {
  require_argument(delta > 0 && delta < 1, "delta must be above 0 and below 1");
}

/// The outcome of a test whose "no" is certain.
inline verdict one_sided(bool passed, double error_bound) noexcept {
  return {passed, passed ? std::min(error_bound, 1.0) : 0};
}

/// The bound after one more independent round. It never underflows to a claim of certainty.
inline double after_round(double bound, double round_error) noexcept {
  if (round_error == 0) return 0;
  return std::max(bound * round_error, std::numeric_limits<double>::denorm_min());
}

/// Repeats a test, which passes wrongly with probability at most round_error <= 1/2, until it
/// fails or the bound is at most delta.
template <class Round>
verdict repeat_until(double delta, double round_error, const Round& passes) {
  require_delta(delta);
  double bound = 1;
  while (bound > delta) {
    if (!passes()) return {false, 0};
    bound = after_round(bound, round_error);
  }
  return {true, bound};
}

}  // namespace hashbound::detail
