#include "geometry/shortlist.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "geometry/points.hpp"

namespace hashbound::detail {
namespace {

/// Bounds a query's memory.
constexpr std::size_t most_waiting = 32768;

/// Puts `found` in place of the top of a heap.
void replace_top(std::span<neighbour> heap, const neighbour& found) noexcept {
  std::size_t hole = 0;
  for (std::size_t child = 1; child < heap.size(); child = 2 * hole + 1) {
    if (child + 1 < heap.size()) child += is_nearer(heap[child], heap[child + 1]) ? 1 : 0;
    if (!is_nearer(found, heap[child])) break;
    heap[std::exchange(hole, child)] = heap[child];
  }
  heap[hole] = found;
}

}  // namespace

shortlist::shortlist(const metric_space& space, const query_point& query, search_goal goal,
                     double stretch)
    : space_(&space),
      query_(&query),
      goal_(goal),
      stretch_(stretch),
      next_review_(std::min(goal.count, most_waiting)) {
  if (!goal.takes_all(space)) best_.reserve(goal.count);
  set_reach(goal.radius);
}

void shortlist::prefetch() const noexcept {
  waiting_.prefetch();
  prefetch_start(std::span{best_});
  prefetch_start(std::span{query_->coordinates});
}

/// Measures count_of(list) rows of each.
template <class CountOf>
void shortlist::measure_lowest(std::span<shortlist* const> lists, const CountOf& count_of) {
  shortlist* last = nullptr;
  std::span<const std::uint32_t> last_rows;
  bool has_started = false;
  const auto measure_last = [&](std::span<const std::uint32_t> next) {
    if (last == nullptr) return;
    last->measure(last_rows, {std::exchange(has_started, true), next});
    last->waiting_.drop_above(last->reach_);
  };
  for (std::size_t at = 0; at < lists.size(); ++at) {
    shortlist* list = lists[at];
    if (at + 1 < lists.size()) lists[at + 1]->prefetch();
    const std::size_t count = std::min<std::size_t>(count_of(*list), list->waiting());
    if (count == 0) continue;
    const auto rows = list->waiting_.take_lowest(count);
    list->space_->points().request(rows);
    measure_last(rows);
    last = list;
    last_rows = rows;
  }
  measure_last({});
}

void shortlist::tighten(std::span<shortlist* const> lists) {
  // Only a full list shortens the reach, so measuring early does nothing for a radius.
  measure_lowest(lists, [](const shortlist& list) {
    return list.goal_.takes_all(*list.space_) ? 0 : list.goal_.count;
  });
  measure_lowest(
      lists, [](const shortlist& list) { return list.waiting() >= most_waiting ? SIZE_MAX : 0; });
  for (shortlist* list : lists) list->next_review_ = 2 * list->waiting() + 32;
}

void shortlist::finish(std::span<shortlist* const> lists) {
  // So many queries stay in the cache from one round to the next.
  constexpr std::size_t together = 16;
  for (std::size_t first = 0; first < lists.size(); first += together) {
    const auto some = lists.subspan(first, std::min(together, lists.size() - first));
    while (std::ranges::any_of(some, &shortlist::waiting)) {
      measure_lowest(some,
                     [](const shortlist& list) { return list.goal_.count + list.waiting() / 4; });
    }
  }
}

std::vector<neighbour> shortlist::take_answer() {
  std::ranges::sort(best_, is_nearer);
  return std::move(best_);
}

void shortlist::measure(std::span<const std::uint32_t> rows, row_fetches fetches) {
  // A branch on each distance would be mispredicted, and hold up the fetching of further points.
  std::array<double, 256> distances;
  measured_ += rows.size();
  for (; !rows.empty(); fetches.have_started = true) {
    const auto some = rows.first(std::min(rows.size(), distances.size()));
    rows = rows.subspan(some.size());
    space_->measure(*query_, some, {fetches.have_started, rows.empty() ? fetches.next : rows},
                    distances.data());
    for (std::size_t at = 0; at < some.size(); ++at) consider({some[at], distances[at]});
  }
  if (best_.size() == goal_.count) set_reach(best_.front().distance);
}

void shortlist::consider(neighbour found) {
  if (!std::isfinite(found.distance)) {
    if (space_->points().pages() != nullptr)
      space_->points().refuse_damage(row_name(found.row) + " has no finite distance");
    // The user has changed the point. A NaN would break the order of the list.
    found.distance = HUGE_VAL;
  }
  do {
    if ((goal_.allowed == nullptr || goal_.allowed->has(found.row)) && !keep(found)) return;
    found.row = follows_copies_ ? next_copy(found.row) : 0;
  } while (found.row != 0);
}

bool shortlist::may_take(std::uint32_t row) {
  for (std::size_t copy = row; !goal_.allowed->has(copy);) {
    copy = next_copy(copy);
    if (copy == 0) return false;
  }
  return true;
}

std::size_t shortlist::next_copy(std::size_t row) {
  const std::uint32_t link = space_->copies().next(row);
  // A link is followed once for the mask and once for the answer, unless damage has joined chains.
  if (link != 0 && ++links_followed_ > 2 * space_->size())
    space_->points().refuse_damage("the chains of copies run into each other");
  return link;
}

bool shortlist::keep(const neighbour& found) {
  if (best_.size() == goal_.count) {
    if (!is_nearer(found, best_.front())) return false;
    replace_top(best_, found);
    return true;
  }
  if (found.distance > goal_.radius) return false;
  best_.push_back(found);
  if (best_.size() == goal_.count) std::ranges::make_heap(best_, is_nearer);
  return true;
}

void shortlist::set_reach(double distance) noexcept {
  const double reach = space_->working_distance(distance, *query_) * stretch_;
  reach_ = stretch_ != HUGE_VAL && reach < 0x1p62 ? static_cast<float>(std::max(reach, -0x1p62))
                                                  : HUGE_VALF;
}

}  // namespace hashbound::detail
