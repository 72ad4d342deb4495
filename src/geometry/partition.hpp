#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"
#include "geometry/nearest_centres.hpp"

namespace hashbound::detail {

/// Divides space into cells whose points lie close together, by splitting a sample between two
/// means again and again. It affects speed, and never a bound.
class partition {
 public:
  /// `sample` has vectors of `width` floats, and at least one. No cell gets over `most` of them,
  /// which must be 8 or more.
  partition(std::span<const float> sample, std::size_t width, std::size_t most);

  /// In many dimensions the splits often give a vector a centre that is not its nearest. This makes
  /// them only choose a region of cells, and moves the centres in it by Lloyd's algorithm. A cell
  /// may then have any size. Takes the same sample.
  void refine(std::span<const float> sample);

  [[nodiscard]] std::size_t cells() const noexcept { return centres_.size() / width_; }
  /// One for each cell, one after another.
  [[nodiscard]] const std::vector<float>& centres() const noexcept { return centres_; }
  /// Takes a vector for each of `cells`, one after another.
  void find_cells(const float* vectors, std::span<std::uint32_t> cells) const;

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
  [[nodiscard]] std::uint32_t cell_by_splits(const float* vector) const noexcept;
  /// The first cell of each of the largest branches that have at most so many.
  [[nodiscard]] std::vector<std::uint32_t> regions_of(std::size_t most) const;

  std::size_t width_;
  std::vector<split> splits_;
  aligned_vector<float> directions_;
  std::vector<float> centres_;
  std::optional<nearest_centres> nearest_;
};

}  // namespace hashbound::detail
