#pragma once

#include <cstddef>
#include <vector>

#include <hashbound/core/verdict.hpp>

namespace hashbound {

struct neighbour {
  std::size_t row;
  /// Computed in double from the points as they were given, alike on every processor.
  double distance;

  friend bool operator==(const neighbour&, const neighbour&) = default;
};

/// Nearest first, and at equal distances the lower row. The bound is that of the list differing in
/// any way from a full scan's.
using neighbours = bounded<std::vector<neighbour>>;

}  // namespace hashbound
