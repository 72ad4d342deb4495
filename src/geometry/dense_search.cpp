#include "geometry/dense_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "geometry/code_kernels.hpp"
#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t batch_rows = packed_matrix::batch_rows;

/// Calls take(rows) with up to batch_rows at a time, for all that a mask allows, or without one for
/// all that are no copies of lower ones.
template <class Take>
void for_each_batch(const metric_space& space, const row_mask* allowed, const Take& take) {
  std::vector<std::uint32_t> rows;
  rows.reserve(batch_rows);
  const auto flush = [&] {
    check_interruption();
    if (allowed != nullptr) space.points().request(rows);
    take(rows);
    rows.clear();
  };
  const auto add = [&](std::uint32_t row) {
    rows.push_back(row);
    if (rows.size() == batch_rows) flush();
  };
  if (allowed != nullptr) {
    allowed->for_each(add);
  } else {
    space.points().pass(1, [&](std::size_t first, std::size_t end, unsigned /*worker*/) {
      for (auto row = static_cast<std::uint32_t>(first); row < end; ++row) {
        if (!space.copies().is_copy(row)) add(row);
      }
    });
  }
  flush();
}

class dense_scan {
 public:
  dense_scan(const metric_space& space, std::span<const query_point* const> queries,
             search_goal goal)
      : space_(&space),
        width_(round_up(space.dimension(), 16)),
        packed_(space.dimension(), queries.size()),
        working_(batch_rows * width_),
        dots_(batch_rows * packed_.width()),
        squares_(packed_.width()),
        limits_(packed_.width(), -HUGE_VALF) {
    lists_.reserve(queries.size());
    for (const query_point* query : queries) {
      const bool fits = space.place(*query, working_.data());
      for (std::size_t at = 0; at < space.dimension(); ++at)
        packed_(at, lists_.size()) = space.is_dot() ? working_[at] : 2 * working_[at];
      if (!space.is_dot()) squares_[lists_.size()] = base_of(working_.data());
      lists_.emplace_back(space, *query, goal, fits ? 1 : HUGE_VAL);
      lists_.back().take_rows_alone();
    }
  }

  void scan(std::span<const std::uint32_t> rows) {
    for (std::size_t at = 0; at < rows.size(); ++at)
      space_->place(rows[at], &working_[at * width_]);
    packed_.multiply(matrix_view{working_.data(), rows.size(), width_}, dots_.data());
    shortlist::tighten(due_);
    due_.clear();
    for (std::size_t query = 0; query < lists_.size(); ++query) {
      const float reach = lists_[query].reach();
      limits_[query] = space_->is_dot() ? reach : reach * reach;
    }
    for (std::size_t at = 0; at < rows.size(); ++at)
      offer(rows[at], base_of(&working_[at * width_]), &dots_[at * packed_.width()]);
  }

  std::vector<std::vector<neighbour>> finish() {
    std::vector<std::vector<neighbour>> found(lists_.size());
    shortlist::finish(addresses_of(lists_));
    std::ranges::transform(lists_, found.begin(), &shortlist::take_answer);
    return found;
  }

 private:
  /// A vector's squared length, or 0 under the inner product, less enough to cover the rounding of
  /// the coordinates, of this sum and of the product.
  [[nodiscard]] float base_of(const float* vector) const {
    const float square = best_code_kernels().squared_length(vector, width_);
    const float slack = 2 * float_slack(width_);
    return space_->is_dot() ? -slack * std::sqrt(square) : square * (1 - slack);
  }

  /// Offers a point to each query whose limit it may be within. The queries are padded to whole
  /// strips.
  void offer(std::uint32_t row, float base, const float* dots) {
    using four = float __attribute__((vector_size(16)));
    const auto four_at = [](const float* first) {
      return load<four>(reinterpret_cast<const char*>(first));
    };
    const float* squares = squares_.data();
    const float* limits = limits_.data();
    const std::size_t count = lists_.size();
    for (std::size_t first = 0; first < count; first += strip_width) {
      decltype(four{} <= four{}) near{};
      for (std::size_t at = first; at < first + strip_width; at += 4)
        near |= base + four_at(squares + at) - four_at(dots + at) <= four_at(limits + at);
      if (std::bit_cast<uint128>(near) == 0) continue;
      for (std::size_t at = first; at < std::min(first + strip_width, count); ++at) {
        const float least = base + squares[at] - dots[at];
        if (least <= limits[at])
          lists_[at].offer(space_->is_dot() ? least : std::sqrt(std::max(least, 0.0F)), row, due_);
      }
    }
  }

  const metric_space* space_;
  std::size_t width_;
  packed_matrix packed_;
  std::vector<float> working_;
  std::vector<float> dots_;
  std::vector<float> squares_;
  std::vector<float> limits_;
  std::vector<shortlist> lists_;
  std::vector<shortlist*> due_;
};

}  // namespace

std::vector<std::vector<neighbour>> search_densely(const metric_space& space,
                                                   std::span<const query_point* const> queries,
                                                   search_goal goal) {
  if (queries.size() == 1) {
    shortlist list{space, *queries[0], goal, 1};
    list.take_rows_alone();
    for_each_batch(space, goal.allowed, [&list](const auto& rows) { list.measure(rows); });
    return {list.take_answer()};
  }
  dense_scan all{space, queries, goal};
  for_each_batch(space, goal.allowed, [&all](const auto& rows) { all.scan(rows); });
  return all.finish();
}

}  // namespace hashbound::detail
