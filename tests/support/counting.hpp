#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <iostream>
#include <string_view>

namespace hashbound::test {

/// A count that events of probability `bound` exceed with a chance below 10^-6, by Chernoff.
inline double most_events(double bound, int trials) {
  const double mean = bound * trials;
  return mean + 7 + std::sqrt(49 + 28 * mean);
}

/// Prints what was seen beside what was promised, for `make audit`.
inline void expect_rare(std::string_view what, int count, double bound, int trials) {
  std::cout << what << ": " << count << " in " << trials << " draws; the bound allows "
            << bound * trials << " on average, and " << std::floor(most_events(bound, trials))
            << " by chance\n";
  EXPECT_LE(count, most_events(bound, trials)) << what;
}

}  // namespace hashbound::test
