#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"

namespace hashbound::detail {

/// Divides space into cells whose points lie close together, by splitting a sample between two
/// means again and again. It affects speed, and never a bound.
class partition {
 public:
  /// `sample` has vectors of `width` floats, and at least one. No cell gets over `most` of them,
  /// which must be 8 or more.
  partition(std::span<const float> sample, std::size_t width, std::size_t most);

  [[nodiscard]] std::size_t cells() const noexcept { return centres_.size() / width_; }
  /// One for each cell, one after another.
  [[nodiscard]] const std::vector<float>& centres() const noexcept { return centres_; }
  [[nodiscard]] std::uint32_t cell_of(const float* vector) const noexcept;

 private:
  /// A vector goes to `low` if its product with the split's direction is below `threshold`. A
  /// negative link is the complement of a cell's number, and any other that of a split.
  struct split {
    float threshold;
    std::int64_t low;
    std::int64_t high;
  };

  /// Returns the link to what it makes of these vectors.
  std::int64_t divide(std::span<const float*> vectors, std::size_t most);

  std::size_t width_;
  std::vector<split> splits_;
  aligned_vector<float> directions_;
  std::vector<float> centres_;
};

}  // namespace hashbound::detail
