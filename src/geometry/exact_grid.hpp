#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include "geometry/cell_table.hpp"
#include "geometry/metric_space.hpp"
#include "geometry/points.hpp"

namespace hashbound::detail {

/// One grid on the points' own coordinates. A query takes every cell that its ball's box touches.
class exact_grid {
 public:
  static constexpr std::size_t most_axes = 6;

  exact_grid(const metric_space& space, double radius, generator& draw)
      : axes_(space.dimension()),
        reach_(std::min(radius, 1e200) * (1 + 0x1p-40) + 1e-150),
        table_(axes_, space.size(), draw) {
    std::vector<std::uint32_t> buckets(space.size());
    const point_rows& rows = space.points();
    median_sampler median{rows.size()};
    double spread = 0;
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      const auto offset = [&](std::size_t row) { return rows(row, axis) - origin_[axis]; };
      origin_[axis] = median(offset);
      spread = std::max(spread, median([&](std::size_t row) { return std::abs(offset(row)); }));
    }
    // A query takes 3 cells an axis, or from four axes on, 2 cells of twice the side.
    side_ = std::max(reach_ * (axes_ <= 3 ? 1 : 2), spread * 0x1p-40);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      cell own{};
      for (std::size_t axis = 0; axis < axes_; ++axis) own[axis] = cell_of(rows(row, axis), axis);
      buckets[row] = table_.bucket_of(own.data());
    }
    table_.fill(buckets);
  }

  /// An order in which one row's cells are mostly the next one's.
  [[nodiscard]] std::size_t row_at(std::size_t place) const noexcept {
    return table_.rows()[place];
  }

  /// Appends the candidates from row `least` on, some of them more than once.
  void collect(const query_point& query, std::size_t least,
               std::vector<std::uint32_t>& rows) const {
    cell low{};
    cell high{};
    for (std::size_t axis = 0; axis < axes_; ++axis) {
      low[axis] = cell_of(query.coordinates[axis] - reach_, axis);
      high[axis] = cell_of(query.coordinates[axis] + reach_, axis);
    }
    for (cell next = low;;) {
      table_.collect(next.data(), least, rows);
      std::size_t axis = 0;
      for (; axis < axes_ && next[axis] == high[axis]; ++axis) next[axis] = low[axis];
      if (axis == axes_) return;
      ++next[axis];
    }
  }

 private:
  using cell = std::array<std::int64_t, most_axes>;

  /// Each rounding keeps the order, so a coordinate between two others has its cell between theirs.
  [[nodiscard]] std::int64_t cell_of(double coordinate, std::size_t axis) const noexcept {
    return cell_at((coordinate - origin_[axis]) / side_);
  }

  std::size_t axes_;
  double reach_;
  double side_ = 1;
  std::array<double, most_axes> origin_{};
  cell_table table_;
};

}  // namespace hashbound::detail
