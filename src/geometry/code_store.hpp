#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/shared_array.hpp"
#include "geometry/code_plan.hpp"
#include "geometry/scan_kernels.hpp"

namespace hashbound::detail {

inline constexpr std::size_t most_leaf_points = 1536;

/// One layer of all the codes. Its arrays have an entry for each position, and are padded.
struct code_layer {
  /// Where the first group of a position's code is.
  [[nodiscard]] std::size_t offset_of(std::size_t position) const noexcept {
    const std::size_t place = position % block_points;
    return (position - place) * code_size + place * group_size;
  }
  /// Copies the groups of one code, which are `from_stride` and then block_points groups apart.
  void copy_code(const std::uint8_t* from, std::size_t from_stride,
                 std::uint8_t* to) const noexcept;

  std::size_t code_size = 0;
  /// So many bytes of a code are next to each other in its block.
  std::size_t group_size = 0;
  /// point_coder.hpp says what these hold.
  shared_array<float> steps;
  shared_array<float> bases;
  shared_array<float> errors;
  shared_array<std::uint8_t> codes;
};

/// The coded points, in leaves of close ones. Each is coded as its offset from its leaf's centre.
/// In a leaf the outermost come first. A point's place in this order is its *position*.
///
/// The arrays may come from a damaged file, so only their sizes can be trusted.
struct code_store {
  code_store() = default;
  /// With empty arrays.
  explicit code_store(const code_plan& plan);

  /// The size of the arrays that a scan reads, for so many points.
  static std::size_t padded(std::size_t points) noexcept {
    return round_up(points, block_points) + scan_overrun;
  }

  [[nodiscard]] std::size_t size() const noexcept { return rows.size(); }
  [[nodiscard]] std::size_t leaves() const noexcept { return leaf_radii.size(); }
  [[nodiscard]] const float* centre(std::size_t leaf) const noexcept {
    return &centres[leaf * width];
  }
  [[nodiscard]] std::size_t begin(std::size_t leaf) const noexcept {
    return std::min<std::size_t>(starts[leaf], size());
  }
  [[nodiscard]] std::size_t end(std::size_t leaf) const noexcept {
    return std::clamp(begin(leaf + 1), begin(leaf), begin(leaf) + most_leaf_points);
  }
  /// Throws unless it is one of `points`.
  [[nodiscard]] std::uint32_t row_at(std::size_t position, const point_rows& points) const {
    if (rows[position] >= points.size()) points.refuse_damage("a code belongs to no row");
    return rows[position];
  }
  /// The end of the points that may be `gap` or further from the centre.
  [[nodiscard]] std::size_t end(std::size_t leaf, float gap) const noexcept;
  /// Starts to fetch the radii that the search for such an end most often reads.
  [[gnu::always_inline]] void prefetch_radii(std::size_t leaf) const noexcept {
    const float* first = radii.data() + begin(leaf);
    for (std::size_t count = end(leaf) - begin(leaf); count >= 16; count /= 2)
      __builtin_prefetch(first + count - 1);
  }
  /// Whether a leaf has a point with a radius in this range.
  [[nodiscard]] bool has_radius(std::size_t leaf, float least, float most) const noexcept {
    const std::size_t after = end(leaf, least);
    return after != begin(leaf) && radii[after - 1] <= most;
  }

  [[nodiscard]] std::array<coded_layer, most_layers> scanned_layers() const noexcept;
  [[nodiscard]] std::size_t size_in_bytes() const noexcept;

  /// The same leaves, with only the positions that have a bit in `live`.
  [[nodiscard]] code_store narrowed(std::span<const std::uint16_t> live) const;

  /// Of a centre.
  std::size_t width = 0;

  /// For each leaf. `starts` has the end too. Lengths and radii are upper bounds.
  shared_array<std::uint32_t> starts;
  shared_array<float> centres;
  shared_array<float> centre_lengths;
  shared_array<float> leaf_radii;
  /// For each position.
  shared_array<std::uint32_t> rows;
  shared_array<float> radii;
  std::vector<code_layer> layers;
};

}  // namespace hashbound::detail
