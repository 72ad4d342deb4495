#include <hashbound/geometry/grid_index.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

#include <hashbound/probability/detail/rounds.hpp>

#include "core/parallel.hpp"
#include "geometry/exact_grid.hpp"
#include "geometry/random_grids.hpp"
#include "geometry/shortlist.hpp"

namespace hashbound {
namespace detail {

class grid_search {
 public:
  /// An answer holds at most `pairs` pairs of points.
  grid_search(point_view points, double radius, double pairs, const grid_options& options)
      : space_(points, metric::l2), radius_(radius) {
    require_argument(std::isfinite(radius) && radius >= 0,
                     "the radius must be finite and not negative");
    require_delta(options.delta);
    generator draw{options.seed, stream_id::grid};
    if (space_.dimension() <= exact_grid::most_axes) {
      exact_.emplace(space_, radius, draw);
    } else {
      random_.emplace(space_, radius, pairs, options.delta, draw, thread_count(options.threads));
    }
  }

  [[nodiscard]] double error_bound() const noexcept { return exact_ ? 0 : random_->error_bound(); }

  [[nodiscard]] std::size_t row_at(std::size_t place) const noexcept {
    return exact_ ? exact_->row_at(place) : place;
  }

  /// In the order of their rows, from row `least` on.
  [[nodiscard]] std::vector<neighbour> near(const point_view& queries, std::size_t row,
                                            std::size_t least) const {
    const query_point query = space_.query_from(queries, row);
    std::vector<std::uint32_t> rows;
    rows.reserve(64);
    exact_ ? exact_->collect(query, least, rows) : random_->collect(query, least, rows);
    if (!std::ranges::is_sorted(rows)) std::ranges::sort(rows);
    // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile its subrange.
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    for (std::size_t at = 0; at < std::min<std::size_t>(rows.size(), 16); ++at)
      space_.points().prefetch(rows[at]);
    std::vector<neighbour> found;
    for (const std::uint32_t other : rows) {
      const double distance = space_.distance(query, other);
      if (distance <= radius_) found.push_back({other, distance});
    }
    return found;
  }

  template <class T>
  [[nodiscard]] neighbours within(std::span<const T> query) const {
    std::vector<neighbour> found = near({query.data(), 1, query.size()}, 0, 0);
    std::ranges::sort(found, is_nearer);
    return {std::move(found), error_bound()};
  }

 private:
  metric_space space_;
  double radius_;
  std::optional<exact_grid> exact_;
  std::optional<random_grids> random_;
};

}  // namespace detail

grid_index::grid_index(point_view points, double radius, const grid_options& options)
    : search_(std::make_shared<const detail::grid_search>(
          points, radius, static_cast<double>(points.rows()), options)) {}

neighbours grid_index::within(std::span<const float> query) const { return search_->within(query); }
neighbours grid_index::within(std::span<const double> query) const {
  return search_->within(query);
}

bounded<std::vector<close_pair>> close_pairs(point_view points, double radius,
                                             const grid_options& options) {
  const detail::grid_search search{points, radius, detail::pairs_of(points.rows()), options};
  constexpr std::size_t batch = 256;
  std::vector<std::vector<close_pair>> shares(detail::thread_count(options.threads));
  detail::parallel_for(detail::divide_up(points.rows(), batch),
                       static_cast<unsigned>(shares.size()),
                       [&](std::size_t task, unsigned worker) {
                         for (std::size_t at = task * batch;
                              at < std::min((task + 1) * batch, points.rows()); ++at) {
                           const std::size_t row = search.row_at(at);
                           for (const auto& [other, distance] : search.near(points, row, row + 1))
                             shares[worker].push_back({row, other, distance});
                         }
                       });
  std::vector<close_pair> pairs = std::move(shares[0]);
  for (const auto& share : std::span{shares}.subspan(1))
    pairs.insert(pairs.end(), share.begin(), share.end());
  std::ranges::sort(pairs, {},
                    [](const close_pair& pair) { return pair.first << 32 | pair.second; });
  return {std::move(pairs), search.error_bound()};
}

}  // namespace hashbound
