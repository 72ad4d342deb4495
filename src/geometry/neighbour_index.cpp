#include <hashbound/geometry/neighbour_index.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include <hashbound/core/detail/bits.hpp>

#include "core/parallel.hpp"
#include "geometry/dense_search.hpp"
#include "geometry/index_file.hpp"
#include "geometry/masked_codes.hpp"

namespace hashbound {
namespace {

using detail::query_point;
using detail::search_goal;

/// So many true distances, in no order, cost about as much as one query's share of a dense scan.
detail::search_budget budget_for(std::size_t points, std::size_t queries, double risk) noexcept {
  // Where an answer can be wrong, the group must not decide which way it is found.
  if (risk != 0) return {1024 + points / 4, 1024 + points / 12};
  const std::size_t most = 1024 + points / std::min<std::size_t>(6 + queries, 24);
  return {most, most};
}

}  // namespace

struct neighbour_index::state {
  explicit state(std::shared_ptr<const detail::index_contents> all)
      : contents(std::move(all)), threads(detail::thread_count(contents->options.threads)) {}
  state(const state& wider, detail::row_mask allowed)
      : contents(wider.contents), threads(wider.threads), mask(std::in_place, std::move(allowed)) {}

  [[nodiscard]] std::vector<neighbours> search(const point_view& queries, search_goal goal) const {
    const detail::metric_space& space = contents->space;
    detail::require_dimension(queries.columns(), space.dimension(), "queries");
    detail::require_argument(!std::isnan(goal.radius) && (goal.radius >= 0 || space.is_dot()),
                             space.is_dot() ? "the radius must be a number"
                                            : "the radius must be a number, and not negative");
    if (mask) goal.allowed = &mask->allowed();
    goal.count = std::min(goal.count, goal.eligible(space));
    const std::optional<detail::coded_index> index =
        mask ? mask->index_for(*contents, goal, queries.rows())
             : detail::coded_index{&space, &contents->plan, &contents->codes};
    std::vector<neighbours> answers(queries.rows());
    // A group shares each read of the codes. Its vectors and its gaps to the leaves take memory,
    // and must not push a small index out of the cache.
    const std::size_t floats_each = 4 * space.dimension() + contents->codes.leaves();
    const std::size_t most =
        std::clamp<std::size_t>(std::min((1U << 22) / floats_each, space.size() / 16), 16,
                                index && takes_coarse_test(*index, goal) ? 1024 : 512);
    const std::size_t tasks = std::min(
        answers.size(), detail::round_up(detail::divide_up(answers.size(), most), threads));
    detail::parallel_for(tasks, threads, [&](std::size_t task, unsigned /*worker*/) {
      const std::size_t first = task * answers.size() / tasks;
      std::vector<query_point> group((task + 1) * answers.size() / tasks - first);
      for (std::size_t at = 0; at < group.size(); ++at)
        group[at] = space.query_from(queries, first + at);
      if (goal.count == 0) return;
      space.points().watching_the_disk([&] {
        answer(index, detail::addresses_of(std::as_const(group)), goal, &answers[first]);
      });
    });
    return answers;
  }

  void answer(const std::optional<detail::coded_index>& index,
              const std::vector<const query_point*>& group, search_goal goal,
              neighbours* answers) const {
    const double risk = index ? index->plan->risk : 0;
    const auto budget = budget_for(goal.eligible(contents->space), group.size(), risk);
    auto outcomes = index ? search_codes(*index, group, goal, budget)
                          : std::vector<detail::search_outcome>(group.size(), {true, {}});
    std::vector<const query_point*> hard;
    for (std::size_t at = 0; at < group.size(); ++at) {
      if (outcomes[at].has_given_up) hard.push_back(group[at]);
    }
    std::vector<std::vector<neighbour>> late;
    if (!hard.empty()) late = search_densely(contents->space, hard, goal);
    auto next = late.begin();
    for (auto& outcome : outcomes) {
      std::vector<neighbour>& found = outcome.has_given_up ? *next++ : outcome.found;
      if (goal.radius == HUGE_VAL && found.size() != goal.count)
        contents->space.points().refuse_damage("some rows were not found");
      *answers++ = {std::move(found), risk};
    }
  }

  template <class T>
  [[nodiscard]] neighbours search_one(std::span<const T> query, search_goal goal) const {
    return std::move(search({query.data(), 1, query.size()}, goal).front());
  }

  std::shared_ptr<const detail::index_contents> contents;
  unsigned threads;
  std::optional<detail::masked_codes> mask;
};

neighbour_index detail::index_access::over(std::shared_ptr<const index_contents> contents) {
  return neighbour_index{std::make_shared<const neighbour_index::state>(std::move(contents))};
}

const detail::index_contents& detail::index_access::contents_of(
    const neighbour_index& index) noexcept {
  return *index.state_->contents;
}

neighbour_index detail::index_access::among(const neighbour_index& index,
                                            std::span<const std::uint8_t> allowed,
                                            const std::optional<neighbour_index>& earlier) {
  if (allowed.size() != index.size()) {
    throw std::invalid_argument{"the mask has " + std::to_string(allowed.size()) +
                                " entries, and there are " + std::to_string(index.size()) +
                                " points"};
  }
  const neighbour_index::state& wider = *index.state_;
  row_mask rows{allowed, wider.mask ? &wider.mask->allowed() : nullptr};
  if (earlier && earlier->state_->mask && earlier->state_->mask->allowed() == rows) return *earlier;
  return neighbour_index{std::make_shared<const neighbour_index::state>(wider, std::move(rows))};
}

neighbour_index::neighbour_index(point_view points, const neighbour_options& options)
    : state_(std::make_shared<const state>(
          std::make_shared<const detail::index_contents>(points, options))) {}

neighbour_index neighbour_index::open(const std::filesystem::path& path, unsigned threads) {
  return detail::index_access::over(
      detail::read_index(detail::map_file(path), path.native(), threads));
}

void neighbour_index::save(const std::filesystem::path& path) const {
  detail::require_argument(!state_->mask, "a file holds no mask: save the whole index");
  detail::save_index(*state_->contents, path, detail::names_in(*state_->contents));
}

void neighbour_index::verify() const { detail::verify_index(*state_->contents); }

neighbour_index neighbour_index::among(std::span<const std::uint8_t> allowed) const {
  return detail::index_access::among(*this, allowed, std::nullopt);
}

std::size_t neighbour_index::size() const noexcept { return state_->contents->space.size(); }

std::size_t neighbour_index::dimension() const noexcept {
  return state_->contents->space.dimension();
}

neighbour_options neighbour_index::options() const noexcept { return state_->contents->options; }

std::size_t neighbour_index::size_in_bytes() const noexcept {
  return state_->contents->size_in_bytes();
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
