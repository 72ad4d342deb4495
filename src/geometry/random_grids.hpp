#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/cell_table.hpp"
#include "geometry/metric_space.hpp"
#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// Grids on a few Gaussian projections each, with random shifts. There are so many that two points
/// within the radius almost surely share a cell of one. Where no such grids would beat a scan,
/// there are none, and every point is a candidate.
class random_grids {
 public:
  /// None of `pairs` given close pairs is missed, but for a chance of at most delta.
  random_grids(const metric_space& space, double radius, double pairs, double delta,
               generator& draw, unsigned threads);

  [[nodiscard]] double error_bound() const noexcept { return error_bound_; }

  /// Appends the candidates from row `least` on, some of them more than once.
  void collect(const query_point& query, std::size_t least, std::vector<std::uint32_t>& rows) const;

 private:
  /// Returns the number of grids.
  std::size_t plan(double radius, double pairs, double delta, generator& draw);
  void find_cells(const float* projected, std::int64_t* cells) const noexcept;

  const metric_space* space_;
  /// Of each grid.
  std::size_t axes_ = 0;
  double side_ = 1;
  double error_bound_ = 0;
  packed_matrix directions_;
  std::vector<double> shifts_;
  std::vector<cell_table> tables_;
};

}  // namespace hashbound::detail
