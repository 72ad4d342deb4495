#pragma once

// Vector kernels on strips of doubles. A strip has rows of `strip_width` numbers, one row after
// another, and a tile is a square strip.

#include <cstddef>
#include <vector>

#include "geometry/dense_kernels.hpp"

namespace hashbound::detail {

inline constexpr std::size_t tile_size = strip_width * strip_width;

struct tile_kernels {
  const char* name;
  /// The doubles in a vector, at least.
  unsigned lanes;
  /// tile += factor * transpose(left) * right, for two strips of `rows` rows.
  void (*add_product)(const double* left, const double* right, std::size_t rows, double factor,
                      double* tile);
};

/// Those that this processor can run, slowest first.
const std::vector<tile_kernels>& usable_tile_kernels();

}  // namespace hashbound::detail
