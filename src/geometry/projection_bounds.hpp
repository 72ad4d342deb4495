#pragma once

// The arithmetic of docs/geometry-bounds.md.

#include <cmath>
#include <cstddef>

namespace hashbound::detail {

/// ln(points^2 / delta). Throws std::invalid_argument unless 0 < delta <= 1.
double log_risk(std::size_t points, double delta);

/// `least`, rounded up. Throws std::invalid_argument if it or eps is out of range.
std::size_t dimension_from(double least, double eps);

/// By bisection, the least x below 1 from which on `holds` is true, rounded up; or else 1.
template <class Holds>
double least_that(const Holds& holds) {
  double low = 0;
  double high = 1;
  for (int step = 0; step < 52; ++step) {
    const double middle = (low + high) / 2;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

/// That a random subspace of `kept` dimensions, an even number, holds more than `share` of the
/// squared length of a vector: the tail of Beta(kept / 2, (dimension - kept) / 2).
inline long double chance_of_share(std::size_t dimension, std::size_t kept, long double share) {
  const long double half_rest = static_cast<long double>(dimension - kept) / 2;
  long double term = std::exp(half_rest * std::log1p(-share));
  long double sum = 0;
  for (std::size_t at = 0; at < kept / 2; ++at) {
    sum += term;
    term *= share * (half_rest + static_cast<long double>(at)) / static_cast<long double>(at + 1);
  }
  return sum;
}

/// The share that is exceeded with probability at most `risk`.
inline double share_at(std::size_t dimension, std::size_t kept, long double risk) {
  return least_that([&](double share) { return chance_of_share(dimension, kept, share) <= risk; });
}

}  // namespace hashbound::detail
