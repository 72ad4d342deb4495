#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <hashbound/geometry/neighbour_index.hpp>
#include <hashbound/geometry/point_view.hpp>

#include "geometry/copies.hpp"

namespace hashbound::detail {

/// Bounds what underflow takes from any length in working coordinates.
inline constexpr float underflow_margin = 0x1p-50F;

/// A query, ready to be measured against.
struct query_point {
  std::vector<double> coordinates;
  /// Under the cosine: the coordinates over their length, 1 over it or 0, and its square.
  std::vector<double> unit;
  double factor = 1;
  double square = 0;
};

/// The user's points, their true distances, and their *working coordinates*: floats whose Euclidean
/// distances follow the metric. They are normalised for the cosine, centred, so that no digits are
/// spent on a common offset, and scaled to at most 2^40, so that squares stay in range.
class metric_space {
 public:
  static constexpr std::size_t most_dimensions = 65536;

  /// Throws std::invalid_argument.
  metric_space(point_view points, metric kind);
  metric_space(const metric_space&) = delete;
  metric_space& operator=(const metric_space&) = delete;
  metric_space(metric_space&&) = delete;
  metric_space& operator=(metric_space&&) = delete;
  ~metric_space() = default;

  /// Until then, no row counts as a copy.
  void find_copies(const seed& source) { copies_ = copy_chains{points_, source}; }
  [[nodiscard]] const copy_chains& copies() const noexcept { return copies_; }

  [[nodiscard]] const point_view& points() const noexcept { return points_; }
  [[nodiscard]] std::size_t size() const noexcept { return points_.rows(); }
  [[nodiscard]] std::size_t dimension() const noexcept { return centre_.size(); }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept;

  /// Throws std::invalid_argument.
  [[nodiscard]] query_point query_from(const point_view& queries, std::size_t row) const;
  [[nodiscard]] double distance(const query_point& query, std::size_t row) const;
  void prefetch(std::size_t row) const noexcept;

  /// Writes dimension() floats.
  void place(std::size_t row, float* out) const;
  /// Returns false, and writes zeros, for a query so far out that floats cannot square it.
  bool place(const query_point& query, float* out) const;
  /// Points at this computed distance are no further apart in working coordinates, before those are
  /// rounded to floats.
  [[nodiscard]] double working_distance(double distance) const noexcept;

 private:
  [[nodiscard]] double factor_of(std::size_t row) const noexcept;
  void find_centre();

  std::vector<float> own_floats_;
  std::vector<double> own_doubles_;
  point_view points_;
  metric kind_;
  copy_chains copies_;
  /// The squared lengths, under the cosine.
  std::vector<double> squares_;
  std::vector<double> centre_;
  double scale_ = 1;
};

}  // namespace hashbound::detail
