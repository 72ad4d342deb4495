#pragma once

#include <hashbound/core/seed.hpp>

namespace hashbound {

/// A yes or no from a Monte Carlo test.
struct verdict {
  bool value;
  /// The most probability with which the test gives this answer wrongly. 0 if it is certain.
  double error_bound;

  explicit operator bool() const noexcept { return value; }
};

/// Any other Monte Carlo answer. The bound is for the value as a whole.
template <class T>
struct bounded {
  T value;
  double error_bound;
};

/// For tests that repeat until their error bound is low enough.
struct check_options {
  /// The risk to accept, above 0 and below 1.
  double delta = 0x1p-40;
  hashbound::seed seed = hashbound::seed::random();
};

}  // namespace hashbound
