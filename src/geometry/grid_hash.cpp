#include <hashbound/geometry/grid_hash.hpp>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/hash/detail/pairwise_function.hpp>
#include <hashbound/probability/detail/ranges.hpp>

#include "geometry/points.hpp"
#include "geometry/shifted_cell.hpp"

namespace hashbound {
namespace detail {

/// Users store the cells and the keys, so they must never change.
class shifted_grid {
 public:
  shifted_grid(std::size_t dimension, double side, const seed& source)
      : side_(side), quick_limit_(std::min(side * 0x1p32, largest_coordinate)) {
    require_argument(dimension >= 1 && dimension <= std::size_t{1} << 24,
                     "grid_hash: the dimension must be from 1 to 2^24");
    require_positive(side, "grid_hash: the side");
    generator draw{source, stream_id::grid_hash};
    offset_ = draw.wide();
    shifts_.reserve(dimension);
    multipliers_.reserve(dimension);
    while (shifts_.size() < dimension) {
      shifts_.push_back(draw());
      multipliers_.push_back(draw.wide());
    }
  }

  [[nodiscard]] std::size_t dimension() const noexcept { return shifts_.size(); }
  [[nodiscard]] double side() const noexcept { return side_; }

  /// Vector multiply-shift, of the cell's coordinates as 64-bit patterns. The mix keeps a row of
  /// cells from having evenly spaced keys.
  template <class T>
  [[nodiscard]] std::uint64_t key_of(matrix_view<T> points, std::size_t row) const {
    uint128 sum = offset_;
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      sum += multipliers_[axis] * static_cast<std::uint64_t>(cell_on(axis, points(row, axis), row));
    return mix(high_half(sum));
  }

  template <class T>
  [[nodiscard]] std::uint64_t key_of(std::span<const T> point) const {
    require_dimension(point.size(), dimension(), "points");
    return key_of(matrix_view{point.data(), 1, point.size()}, 0);
  }

  template <class T>
  [[nodiscard]] std::vector<std::int64_t> cell_of(std::span<const T> point) const {
    require_dimension(point.size(), dimension(), "points");
    std::vector<std::int64_t> cell(dimension());
    for (std::size_t axis = 0; axis < dimension(); ++axis)
      cell[axis] = cell_on(axis, point[axis], 0);
    return cell;
  }

 private:
  [[nodiscard]] std::int64_t cell_on(std::size_t axis, double coordinate, std::size_t row) const {
    if (std::abs(coordinate) <= quick_limit_) {
      if (const auto cell = quick_cell(coordinate, side_, shifts_[axis])) return *cell;
    }
    return checked_cell_on(axis, coordinate, row);
  }

  [[nodiscard, gnu::noinline]] std::int64_t checked_cell_on(std::size_t axis, double coordinate,
                                                            std::size_t row) const {
    const char* fault = coordinate_fault(std::abs(coordinate));
    if (fault == nullptr && std::abs(coordinate) >= side_ * 0x1p62) {
      fault = "a number that is 2^62 sides or more from 0: choose a longer side";
    }
    if (fault != nullptr) refuse_row(row, "points", fault);
    return exact_cell(coordinate, side_, shifts_[axis]);
  }

  double side_;
  double quick_limit_;
  uint128 offset_ = 0;
  std::vector<std::uint64_t> shifts_;
  std::vector<uint128> multipliers_;
};

}  // namespace detail

namespace {

/// What one shift, being one of 2^64, can add to a chance. Two cells have one key as often.
constexpr double shift_step = 0x1p-64;

/// The gap a, in sides, at which -ln(1 - a) / a^2 is least.
constexpr double cheapest_gap = 0.7153318629591615;

/// ln of the chance to share a cell, for a distance in sides that lies evenly on so many axes.
double log_sharing(double sides, double axes) {
  return axes * std::log1p(-std::min(sides / std::sqrt(axes), 1.0));
}

}  // namespace

grid_hash::grid_hash(std::size_t dimension, double side, const hashbound::seed& source)
    : grid_(std::make_shared<const detail::shifted_grid>(dimension, side, source)), seed_(source) {}

std::uint64_t grid_hash::operator()(std::span<const float> point) const {
  return grid_->key_of(point);
}

std::uint64_t grid_hash::operator()(std::span<const double> point) const {
  return grid_->key_of(point);
}

std::vector<std::uint64_t> grid_hash::hash_many(point_view points) const {
  detail::require_dimension(points.columns(), grid_->dimension(), "points");
  std::vector<std::uint64_t> keys;
  keys.reserve(points.rows());
  const std::size_t batch = detail::divide_up(65536, points.columns());
  detail::visit_matrix(points, [&](const auto& matrix) {
    for (std::size_t first = 0; first < matrix.rows(); first += batch) {
      detail::check_interruption();
      for (std::size_t row = first; row < std::min(first + batch, matrix.rows()); ++row)
        keys.push_back(grid_->key_of(matrix, row));
    }
  });
  return keys;
}

std::vector<std::int64_t> grid_hash::cell(std::span<const float> point) const {
  return grid_->cell_of(point);
}

std::vector<std::int64_t> grid_hash::cell(std::span<const double> point) const {
  return grid_->cell_of(point);
}

double grid_hash::collision_chance(std::span<const double> difference) const {
  detail::require_dimension(difference.size(), grid_->dimension(), "differences");
  double logarithm = 0;
  for (const double gap : difference) {
    detail::require_argument(!std::isnan(gap), "grid_hash: the difference has a NaN");
    logarithm += log_sharing(std::abs(gap) / grid_->side(), 1);
  }
  return detail::as_bound(std::exp(logarithm) + shift_step);
}

double grid_hash::collision_bound(double distance) const {
  detail::require_not_negative(distance, "the distance");
  const auto dimension = static_cast<double>(grid_->dimension());
  const double sides = distance / grid_->side();
  const double axes = std::clamp(std::pow(sides / cheapest_gap, 2), 1.0, dimension);
  return detail::as_bound(std::exp(log_sharing(sides, axes)) + (dimension + 1) * shift_step);
}

double grid_hash::separation_bound(double distance) const {
  detail::require_not_negative(distance, "the distance");
  if (distance == 0) return 0;
  const auto dimension = static_cast<double>(grid_->dimension());
  const double sides = distance / grid_->side();
  if (sides >= 1) return 1;
  const double logarithm = sides <= 0.5
                               ? log_sharing(sides, dimension)
                               : log_sharing(sides, 1) - sides * (std::sqrt(dimension) - 1);
  return detail::as_bound(-std::expm1(logarithm) + dimension * shift_step);
}

}  // namespace hashbound
