#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// Finds a vector the nearest centre in the *region* of the one that it has. A region is a run of
/// centres. The result is the same on every processor.
class nearest_centres {
 public:
  /// `starts` has the first centre of each region, and the first is 0.
  nearest_centres(std::span<const float> centres, std::size_t width,
                  std::span<const std::uint32_t> starts);

  /// Takes a vector for each of `cells`, one after another, and the centres once more.
  void improve(const float* vectors, std::span<std::uint32_t> cells,
               std::span<const float> centres) const;

 private:
  struct region {
    std::uint32_t first;
    packed_matrix centres;
    std::vector<float> half_squares;
  };

  std::size_t width_;
  std::vector<region> regions_;
  std::vector<std::uint32_t> region_of_;
};

}  // namespace hashbound::detail
