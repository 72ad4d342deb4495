#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include <hashbound/core/seed.hpp>
#include <hashbound/geometry/neighbour.hpp>
#include <hashbound/geometry/point_view.hpp>

namespace hashbound {

enum class metric {
  /// The Euclidean distance, not squared.
  l2,
  /// 1 - cos of the angle. A zero vector is at 0 from another, and at 1 from everything else.
  cosine
};

struct neighbour_options {
  hashbound::metric metric = metric::l2;
  /// The risk to accept for each query, above 0 and below 1.
  double delta = 0.01;
  hashbound::seed seed = hashbound::seed::random();
  /// For the build and for batches; 0 is one for each processor.
  unsigned threads = 0;
};

/// Finds the nearest points, or those within a radius. Threads may share it.
///
/// Guarantee (proved, docs/geometry-bounds.md): for any points and any query, the answer is exactly
/// a full scan's with probability at least 1 - delta. Even a wrong one has true distances, and
/// misses no copy of the query.
/// Cost: up to about d + 40 bytes a point. A query scans short codes of some of the points, and
/// measures those that they cannot rule out; at worst that is all.
///
/// Queries throw std::invalid_argument if their dimension is not the points'.
class neighbour_index {
 public:
  /// **Keeps a view of the points**, which must stay as they are for as long as the index is used.
  /// Only if a point's coordinates are not next to each other does it copy them.
  /// Throws std::invalid_argument unless there are 1 to 65,536 dimensions and under 2^32 points.
  explicit neighbour_index(point_view points, const neighbour_options& options = {});

  [[nodiscard]] std::size_t size() const noexcept;
  [[nodiscard]] std::size_t dimension() const noexcept;
  /// Without the points that it only views.
  [[nodiscard]] std::size_t size_in_bytes() const noexcept;

  /// The k nearest, or all if there are fewer.
  [[nodiscard]] neighbours nearest(std::span<const float> query, std::size_t k) const;
  [[nodiscard]] neighbours nearest(std::span<const double> query, std::size_t k) const;
  [[nodiscard]] std::vector<neighbours> nearest_many(point_view queries, std::size_t k) const;

  /// All at a distance of at most `radius`. Throws std::invalid_argument if it is negative or NaN.
  [[nodiscard]] neighbours within(std::span<const float> query, double radius) const;
  [[nodiscard]] neighbours within(std::span<const double> query, double radius) const;
  [[nodiscard]] std::vector<neighbours> within_many(point_view queries, double radius) const;

 private:
  struct state;
  std::shared_ptr<const state> state_;
};

}  // namespace hashbound
