#pragma once

#include <algorithm>
#include <cstdint>

#include <hashbound/core/verdict.hpp>
#include <hashbound/probability/tail_bounds.hpp>

namespace hashbound::detail {

/// The outcome of a test whose "no" is certain.
inline verdict one_sided(bool passed, double error_bound) noexcept {
  return {passed, passed ? std::min(error_bound, 1.0) : 0};
}

/// Repeats a test, which passes wrongly with probability at most `round_error`, until it fails or
/// the bound is at most delta.
template <class Round>
verdict repeat_until(double delta, double round_error, const Round& passes) {
  const std::uint64_t rounds = one_sided_runs(round_error, delta);
  for (std::uint64_t round = 0; round < rounds; ++round) {
    if (!passes()) return {false, 0};
  }
  return {true, one_sided_bound(round_error, rounds)};
}

}  // namespace hashbound::detail
