#include "geometry/random_grids.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <numeric>
#include <utility>

#include <hashbound/core/detail/modular.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "core/parallel.hpp"
#include "geometry/random_matrix.hpp"

namespace hashbound::detail {
namespace {

/// The mean size of a standard normal number.
constexpr double mean_normal_size = std::numbers::sqrt2 * std::numbers::inv_sqrtpi;

/// That two points share a cell on one axis, if a side is `ratio` times their distance.
double chance_of_sharing(double ratio) {
  return std::erf(ratio / std::numbers::sqrt2) +
         mean_normal_size / ratio * std::expm1(-ratio * ratio / 2);
}

/// In working coordinates.
std::vector<double> sampled_distances(const metric_space& space, generator& draw) {
  std::vector<double> distances;
  for (const std::size_t row : spread_sample(space.size(), 64)) {
    const query_point query = space.query_at(row);
    for (int other = 0; other < 32; ++other) {
      const std::size_t second = (row + 1 + draw_below(draw, space.size() - 1)) % space.size();
      distances.push_back(space.working_distance(space.distance(query, second)));
    }
  }
  return distances;
}

double longest_point(const metric_space& space) {
  std::vector<float> working(space.dimension());
  const std::vector<double> origin(space.dimension());
  double square = 0;
  for (std::size_t row = 0; row < space.size(); ++row) {
    space.place(row, working.data());
    square = std::max(square, best_dense_kernels<float>().squared_distance(
                                  working.data(), 1, origin.data(), origin.size()));
  }
  return std::sqrt(square);
}

}  // namespace

random_grids::random_grids(const metric_space& space, double radius, double pairs, double delta,
                           generator& draw, unsigned threads)
    : space_(&space) {
  const std::size_t grids = space.size() < 2 ? 0 : plan(radius, pairs, delta, draw);
  if (grids == 0) return;
  directions_ = gaussian_matrix(space.dimension(), grids * axes_, 1, draw);
  shifts_.resize(grids * axes_);
  for (double& shift : shifts_) shift = draw_unit(draw);
  while (tables_.size() < grids) tables_.emplace_back(axes_, space.size(), draw);

  constexpr std::size_t batch = packed_matrix::batch_rows;
  std::vector<std::vector<std::uint32_t>> buckets(grids, std::vector<std::uint32_t>(space.size()));
  parallel_for(divide_up(space.size(), batch), threads, [&](std::size_t task, unsigned /*worker*/) {
    const std::size_t count = std::min(batch, space.size() - task * batch);
    std::vector<float> working(count * space.dimension());
    std::vector<float> projected(count * directions_.width());
    std::vector<std::int64_t> cells(shifts_.size());
    for (std::size_t at = 0; at < count; ++at)
      space.place(task * batch + at, &working[at * space.dimension()]);
    directions_.multiply(matrix_view{working.data(), count, space.dimension()}, projected.data());
    for (std::size_t at = 0; at < count; ++at) {
      find_cells(&projected[at * directions_.width()], cells.data());
      for (std::size_t grid = 0; grid < grids; ++grid)
        buckets[grid][task * batch + at] = tables_[grid].bucket_of(&cells[grid * axes_]);
    }
  });
  parallel_for(grids, threads, [&](std::size_t grid, unsigned /*worker*/) {
    tables_[grid].fill(std::exchange(buckets[grid], {}));
  });
}

std::size_t random_grids::plan(double radius, double pairs, double delta, generator& draw) {
  const double reach = space_->working_distance(radius);
  // A query that is too far out to be placed must have no neighbour.
  if (reach > 0x1p50) return 0;
  const auto dimension = static_cast<double>(space_->dimension());
  const auto size = static_cast<double>(space_->size());
  const double rounding = product_rounding(space_->dimension()) * std::sqrt(dimension) *
                              (longest_point(*space_) + reach) +
                          underflow_margin;
  // The mean gap of a close pair on an axis, so that it is split with a chance of 1 in `ratio`.
  const double gap = mean_normal_size * reach + 2 * rounding;
  const std::vector<double> distances = sampled_distances(*space_, draw);
  // Costs are rough nanoseconds a query. They affect speed, and never the bound.
  const double measuring = 20 + dimension / 3;
  double least_cost = size * measuring / 2;
  std::size_t chosen = 0;
  const double share = union_share(pairs, delta);
  if (share == 0) return 0;
  for (const double ratio : {3.0, 5.0, 8.0, 16.0}) {
    std::vector<double> sharing(distances.size());
    std::ranges::transform(distances, sharing.begin(), [&](double distance) {
      return chance_of_sharing(ratio * gap / distance);
    });
    std::vector<double> together(distances.size(), 1);
    for (std::size_t axes = 1; axes <= 40; ++axes) {
      const double miss = 1 - std::pow(1 - 1 / ratio, static_cast<double>(axes));
      const auto grids = static_cast<double>(one_sided_runs(miss, share));
      if (grids > 256) break;
      std::ranges::transform(together, sharing, together.begin(), std::multiplies{});
      const double met = grids * std::reduce(together.begin(), together.end()) /
                         static_cast<double>(together.size());
      const double hashing = 100 + static_cast<double>(axes) * (5 + dimension / 16);
      const double cost =
          grids * (2 * hashing + measuring) + size * (20 * met + std::min(met, 1.0) * measuring);
      if (cost >= least_cost) continue;
      least_cost = cost;
      chosen = static_cast<std::size_t>(grids);
      axes_ = axes;
      side_ = ratio * gap;
    }
  }
  error_bound_ = chosen == 0 ? 0 : delta;
  return chosen;
}

void random_grids::find_cells(const float* projected, std::int64_t* cells) const noexcept {
  for (const double shift : shifts_) *cells++ = cell_at(*projected++ / side_ + shift);
}

void random_grids::collect(const query_point& query, std::size_t least,
                           std::vector<std::uint32_t>& rows) const {
  if (tables_.empty()) {
    for (std::size_t row = least; row < space_->size(); ++row)
      rows.push_back(static_cast<std::uint32_t>(row));
    return;
  }
  std::vector<float> working(space_->dimension());
  if (!space_->place(query, working.data())) return;
  std::vector<float> projected(directions_.width());
  std::vector<std::int64_t> cells(shifts_.size());
  directions_.multiply(matrix_view{working.data(), 1, working.size()}, projected.data());
  find_cells(projected.data(), cells.data());
  for (std::size_t grid = 0; grid < tables_.size(); ++grid)
    tables_[grid].collect(&cells[grid * axes_], least, rows);
}

}  // namespace hashbound::detail
