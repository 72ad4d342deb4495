#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <hashbound/geometry/neighbour_index.hpp>
#include <hashbound/geometry/point_view.hpp>

#include "core/aligned_vector.hpp"
#include "core/shared_array.hpp"
#include "geometry/copies.hpp"
#include "geometry/point_rows.hpp"

namespace hashbound::detail {

/// Bounds what underflow takes from any length in working coordinates.
inline constexpr float underflow_margin = 0x1p-50F;

/// A query, ready to be measured against.
struct query_point {
  aligned_vector<double> coordinates;
  /// Under the cosine and the inner product: the coordinates over their length, 1 over it or 0, and
  /// its square.
  std::vector<double> unit;
  double factor = 1;
  double square = 0;
  /// Under the inner product: that with the centre, rounded up by enough for any point's too.
  double shift = 0;
};

/// Keeps the memory busy from one list of rows to the next.
struct row_fetches {
  /// Whether these rows were the `next` of the call before.
  bool have_started = false;
  std::span<const std::uint32_t> next;
};

/// What a metric_space has learnt of its points.
struct space_facts {
  metric kind = metric::l2;
  double scale = 1;
  shared_array<double> centre;
  /// The squared lengths, under the cosine.
  shared_array<double> squares;
  copy_chains copies;
};

/// The user's points, their true distances, and their *working coordinates*. These are floats,
/// normalised for the cosine, centred, so that no digits are spent on a common offset, and scaled
/// to at most 2^40, so that squares stay in range.
///
/// The *working distance* follows the metric. It is the Euclidean distance in those coordinates, or
/// under the inner product minus that of a point and the query, which then has the length 1.
class metric_space {
 public:
  static constexpr std::size_t most_dimensions = 65536;

  /// Throws std::invalid_argument.
  metric_space(point_rows points, metric kind, unsigned threads = 1);
  metric_space(point_rows points, space_facts facts) noexcept
      : points_(std::move(points)), facts_(std::move(facts)) {}

  /// Throws std::invalid_argument.
  static void require_size(std::uint64_t rows, std::size_t columns);

  /// Until then, no row counts as a copy.
  void find_copies(const seed& source, unsigned threads = 1) {
    facts_.copies = detail::find_copies(points_, source, threads);
  }
  [[nodiscard]] const copy_chains& copies() const noexcept { return facts_.copies; }

  [[nodiscard]] const point_rows& points() const noexcept { return points_; }
  [[nodiscard]] const space_facts& facts() const noexcept { return facts_; }
  [[nodiscard]] bool is_dot() const noexcept { return facts_.kind == metric::dot; }
  [[nodiscard]] std::size_t size() const noexcept { return points_.size(); }
  [[nodiscard]] std::size_t dimension() const noexcept { return points_.columns(); }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept;

  /// Throws std::invalid_argument.
  [[nodiscard]] query_point query_from(const point_view& queries, std::size_t row) const;
  /// One of its own points.
  [[nodiscard]] query_point query_at(std::size_t row) const;
  [[nodiscard]] double distance(const query_point& query, std::size_t row) const {
    return distance(query, row, row);
  }
  /// The same for each of these rows, which it fetches ahead.
  void measure(const query_point& query, std::span<const std::uint32_t> rows, row_fetches fetches,
               double* distances) const;

  /// Writes dimension() floats.
  void place(std::size_t row, float* out) const;
  /// Returns false, and writes zeros, for a query that floats cannot stand for: one so far out that
  /// they cannot square it, or under the inner product one without a direction.
  bool place(const query_point& query, float* out) const;
  /// A point at this computed distance has no greater working distance, before the coordinates are
  /// rounded to floats. The query matters only under the inner product.
  [[nodiscard]] double working_distance(double distance,
                                        const query_point& query = {}) const noexcept;

 private:
  /// Meanwhile it starts to fetch the `later` row.
  [[nodiscard]] double distance(const query_point& query, std::size_t row, std::size_t later) const;
  [[nodiscard]] double factor_of(std::size_t row) const noexcept;
  [[nodiscard]] query_point prepared(aligned_vector<double> coordinates) const;
  void find_centre();

  point_rows points_;
  space_facts facts_;
};

}  // namespace hashbound::detail
