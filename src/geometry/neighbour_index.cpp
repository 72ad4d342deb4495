#include <hashbound/geometry/neighbour_index.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/probability/detail/rounds.hpp>

#include "core/parallel.hpp"
#include "geometry/code_search.hpp"
#include "geometry/dense_search.hpp"

namespace hashbound {
namespace {

using detail::query_point;
using detail::search_goal;

/// So many true distances, in no order, cost about as much as one query's share of a dense scan.
std::size_t budget_for(std::size_t points, std::size_t queries) noexcept {
  return 1024 + points / std::min<std::size_t>(6 + queries, 24);
}

std::vector<const query_point*> addresses_of(const std::vector<query_point>& queries) {
  std::vector<const query_point*> addresses(queries.size());
  std::ranges::transform(queries, addresses.begin(),
                         [](const query_point& query) { return &query; });
  return addresses;
}

/// Tries some of the points as queries. Without a projection the codes are longer, but they leave
/// hardly more to measure than the answer.
bool projection_pays(const detail::coded_index& index) {
  constexpr std::size_t count = 11;
  const detail::metric_space& space = *index.space;
  std::vector<query_point> queries;
  for (const std::size_t row : detail::spread_sample(space.size(), 32)) {
    queries.push_back(space.query_from(space.points(), row));
  }
  std::size_t measured = 0;
  std::size_t affordable = 0;
  for (const auto& outcome : search_codes(index, addresses_of(queries), {count, HUGE_VAL},
                                          budget_for(space.size(), queries.size()))) {
    measured += outcome.measured;
    affordable += 8 * count + outcome.scanned / 32;
  }
  return measured <= affordable;
}

}  // namespace

struct neighbour_index::state {
  state(point_view points, const neighbour_options& options)
      : space(points, options.metric), threads(detail::thread_count(options.threads)) {
    space.find_copies(options.seed);
    // With fewer points, the matrix alone would outweigh their codes.
    if (space.dimension() >= detail::embedding::least_projected && space.size() >= 1024) {
      index.emplace(space, detail::embedding{space, options.delta, options.seed}, threads);
      if (projection_pays(*index) &&
          index->map.size_in_bytes() <= space.size() * (space.dimension() - index->map.width()))
        return;
    }
    index.emplace(space, detail::embedding{space.dimension()}, threads);
  }

  [[nodiscard]] std::vector<neighbours> search(const point_view& queries, search_goal goal) const {
    detail::require_dimension(queries.columns(), space.dimension(), "queries");
    detail::require_argument(goal.radius >= 0, "the radius must be a number, and not negative");
    goal.count = std::min(goal.count, space.size());
    std::vector<neighbours> answers(queries.rows());
    // A group shares each read of the codes. Its vectors and its gaps to the leaves take memory,
    // and must not push a small index out of the cache.
    const std::size_t floats_each = 4 * space.dimension() + index->codes.leaves();
    const std::size_t most =
        std::clamp<std::size_t>(std::min((1U << 22) / floats_each, space.size() / 16), 16, 512);
    const std::size_t tasks = std::min(
        answers.size(), detail::round_up(detail::divide_up(answers.size(), most), threads));
    detail::parallel_for(tasks, threads, [&](std::size_t task, unsigned /*worker*/) {
      const std::size_t first = task * answers.size() / tasks;
      std::vector<query_point> group((task + 1) * answers.size() / tasks - first);
      for (std::size_t at = 0; at < group.size(); ++at)
        group[at] = space.query_from(queries, first + at);
      if (goal.count != 0) answer(addresses_of(group), goal, &answers[first]);
    });
    return answers;
  }

  void answer(const std::vector<const query_point*>& group, search_goal goal,
              neighbours* answers) const {
    auto outcomes = search_codes(*index, group, goal, budget_for(space.size(), group.size()));
    std::vector<const query_point*> hard;
    for (std::size_t at = 0; at < group.size(); ++at) {
      if (!outcomes[at].found) hard.push_back(group[at]);
    }
    std::vector<std::vector<neighbour>> late;
    if (!hard.empty()) late = search_densely(space, hard, goal);
    auto next = late.begin();
    for (auto& outcome : outcomes) {
      *answers++ = {std::move(outcome.found ? *outcome.found : *next++), index->map.risk()};
    }
  }

  template <class T>
  [[nodiscard]] neighbours search_one(std::span<const T> query, search_goal goal) const {
    return std::move(search({query.data(), 1, query.size()}, goal).front());
  }

  detail::metric_space space;
  unsigned threads;
  std::optional<detail::coded_index> index;
};

neighbour_index::neighbour_index(point_view points, const neighbour_options& options) {
  detail::require_delta(options.delta);
  state_ = std::make_shared<const state>(points, options);
}

std::size_t neighbour_index::size() const noexcept { return state_->space.size(); }
std::size_t neighbour_index::dimension() const noexcept { return state_->space.dimension(); }

std::size_t neighbour_index::size_in_bytes() const noexcept {
  return state_->space.size_in_bytes() + state_->index->map.size_in_bytes() +
         state_->index->codes.size_in_bytes();
}

neighbours neighbour_index::nearest(std::span<const float> query, std::size_t k) const {
  return state_->search_one(query, {k, HUGE_VAL});
}

neighbours neighbour_index::nearest(std::span<const double> query, std::size_t k) const {
  return state_->search_one(query, {k, HUGE_VAL});
}

std::vector<neighbours> neighbour_index::nearest_many(point_view queries, std::size_t k) const {
  return state_->search(queries, {k, HUGE_VAL});
}

neighbours neighbour_index::within(std::span<const float> query, double radius) const {
  return state_->search_one(query, {size(), radius});
}

neighbours neighbour_index::within(std::span<const double> query, double radius) const {
  return state_->search_one(query, {size(), radius});
}

std::vector<neighbours> neighbour_index::within_many(point_view queries, double radius) const {
  return state_->search(queries, {size(), radius});
}

}  // namespace hashbound
