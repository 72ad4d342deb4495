#pragma once

#include <cstddef>

#include <hashbound/core/seed.hpp>
#include <hashbound/geometry/point_view.hpp>

namespace hashbound {

/// Ratios of squared distances, after over before. All are 1 if there was no pair to measure.
struct distortion {
  double least = 1;
  double mean = 1;
  double greatest = 1;
  /// Those of equal points are left out.
  std::size_t pairs = 0;
};

/// Measures `pairs` random pairs of rows, or all if there are no more than that. A sample promises
/// nothing about the other pairs.
///
/// Throws std::invalid_argument if the numbers of rows differ.
[[nodiscard]] distortion measure_distortion(point_view before, point_view after,
                                            std::size_t pairs = 10'000,
                                            const seed& source = seed::random());

}  // namespace hashbound
