#include "geometry/code_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <hashbound/core/detail/interruption.hpp>

namespace hashbound::detail {
namespace {

class group_search {
 public:
  group_search(const coded_index& index, std::span<const query_point* const> queries,
               search_goal goal, std::size_t budget)
      : index_(&index),
        width_(index.map.width()),
        budget_(budget),
        vectors_(queries.size() * width_),
        errors_(queries.size()),
        gaps_(queries.size() * index.codes.leaves()),
        outcomes_(queries.size()),
        codes_(scan_queries * width_) {
    const metric_space& space = *index.space;
    std::vector<float> working(queries.size() * index.map.input_width());
    for (const query_point* query : queries) {
      const bool fits = space.place(*query, &working[lists_.size() * index.map.input_width()]);
      // With an endless stretch, every point is a candidate.
      lists_.emplace_back(space, *query, goal, fits ? index.map.stretch(goal.count) : HUGE_VAL);
    }
    index.map.apply(working.data(), vectors_.data(), errors_);
    for (std::size_t leaf = 0; leaf < index.codes.leaves(); ++leaf) {
      for (std::size_t query = 0; query < queries.size(); ++query) {
        const float square =
            kernels_->squared_distance(vector_of(query), index.codes.centre(leaf), width_);
        gap(query, leaf) = std::sqrt(square) * (1 - float_slack(width_)) - errors_[query];
      }
    }
    // Among a few leaves, scanning them for all queries at once saves more than their order does.
    if (goal.count == space.size() || (index.codes.leaves() <= 4 && queries.size() > 1)) return;
    for (std::size_t query = 0; query < queries.size(); ++query) start(query, goal.count);
  }

  std::vector<search_outcome> run() && {
    std::vector<visit> visits;
    for (std::size_t leaf = 0; leaf < index_->codes.leaves(); ++leaf) {
      if (leaf % 64 == 63) check_interruption();
      visits.clear();
      for (std::size_t query = 0; query < lists_.size(); ++query) {
        if (const visit next = visit_of(query, leaf); next.end != index_->codes.begin(leaf))
          visits.push_back(next);
      }
      std::ranges::sort(visits, std::greater{}, &visit::end);
      for (std::size_t at = 0; at < visits.size(); at += scan_queries) {
        scan(leaf, {&visits[at], std::min(scan_queries, visits.size() - at)});
      }
    }
    for (std::size_t query = 0; query < lists_.size(); ++query) {
      if (lists_[query].work() <= budget_) outcomes_[query].found = lists_[query].finish();
      outcomes_[query].measured = lists_[query].work();
    }
    return std::move(outcomes_);
  }

 private:
  struct visit {
    std::size_t query;
    std::size_t end;
  };

  [[nodiscard]] const float* vector_of(std::size_t query) const noexcept {
    return &vectors_[query * width_];
  }

  /// At most the distance from the leaf's centre; infinite once the leaf is done.
  float& gap(std::size_t query, std::size_t leaf) noexcept {
    return gaps_[query * index_->codes.leaves() + leaf];
  }

  /// The nearest leaves come first, since they give a short reach.
  void start(std::size_t query, std::size_t count) {
    const std::span gaps{&gap(query, 0), index_->codes.leaves()};
    const std::size_t enough = std::min<std::size_t>(count, 1024) +
                               (std::size_t{1} << 16) / std::max<std::size_t>(width_, 128);
    while (outcomes_[query].scanned < enough) {
      const auto leaf = static_cast<std::size_t>(std::ranges::min_element(gaps) - gaps.begin());
      const visit next = visit_of(query, leaf);
      if (next.end == index_->codes.begin(leaf)) break;
      scan(leaf, {&next, 1});
      gaps[leaf] = HUGE_VALF;
    }
  }

  visit visit_of(std::size_t query, std::size_t leaf) noexcept {
    const shortlist& list = lists_[query];
    if (gap(query, leaf) == HUGE_VALF || list.work() > budget_)
      return {query, index_->codes.begin(leaf)};
    return {query, index_->codes.end(leaf, gap(query, leaf) - list.reach())};
  }

  /// The first visit reaches furthest.
  void scan(std::size_t leaf, std::span<const visit> visits) {
    const code_store& store = index_->codes;
    std::array<coded_query, scan_queries> coded{};
    std::array<float, scan_queries> errors{};
    for (std::size_t at = 0; at < visits.size(); ++at) {
      const std::size_t query = visits[at].query;
      std::int8_t* code = &codes_[at * width_];
      const quantised made = kernels_->quantise(vector_of(query), store.centre(leaf), width_,
                                                kernels_->query_limit, code);
      errors[at] = error_of(made, errors_[query], width_);
      coded[at] = {code, made.sum, made.step, square_of(made), lists_[query].reach() + errors[at]};
      outcomes_[query].scanned += visits[at].end - store.begin(leaf);
    }
    const coded_points points = store.points();
    code_hit* end = kernels_->scan(points, store.begin(leaf), visits[0].end, coded.data(),
                                   visits.size(), hits_.data());
    for (const code_hit& hit : std::span{hits_.data(), end}) {
      const float apart = std::sqrt(std::max(hit.squared_distance, 0.0F));
      const float least = apart - (points.errors[hit.position] + errors[hit.query]);
      lists_[visits[hit.query].query].offer(least, store.row_at(hit.position));
    }
    for (const visit& each : visits) lists_[each.query].review();
  }

  const coded_index* index_;
  const code_kernels* kernels_ = &best_code_kernels();
  std::size_t width_;
  std::size_t budget_;
  std::vector<float> vectors_;
  std::vector<float> errors_;
  std::vector<float> gaps_;
  std::vector<shortlist> lists_;
  std::vector<search_outcome> outcomes_;
  std::vector<std::int8_t> codes_;
  std::array<code_hit, scan_queries * most_leaf_points> hits_;
};

}  // namespace

std::vector<search_outcome> search_codes(const coded_index& index,
                                         std::span<const query_point* const> queries,
                                         search_goal goal, std::size_t budget) {
  return group_search{index, queries, goal, budget}.run();
}

}  // namespace hashbound::detail
