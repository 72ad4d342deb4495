#include "geometry/shortlist.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hashbound::detail {
namespace {

/// Bounds a query's memory.
constexpr std::size_t most_waiting = 32768;
/// So many points are fetched before they are measured.
constexpr std::size_t ahead = 2;

}  // namespace

shortlist::shortlist(const metric_space& space, const query_point& query, search_goal goal,
                     double stretch)
    : space_(&space),
      query_(&query),
      goal_(goal),
      stretch_(stretch),
      next_review_(std::min(goal.count, most_waiting)) {
  set_reach(goal.radius);
}

void shortlist::tighten() {
  // Only a full list shortens the reach, so measuring early does nothing for a radius.
  if (goal_.count < space_->size()) measure_first(std::min(goal_.count, waiting_.size()));
  if (waiting_.size() >= most_waiting) measure_first(waiting_.size());
  next_review_ = 2 * waiting_.size() + 128;
}

std::vector<neighbour> shortlist::finish() {
  while (waiting_.size() != 0) {
    measure_first(std::min(waiting_.size(), goal_.count + waiting_.size() / 4 + 16));
  }
  std::ranges::sort(best_, is_nearer);
  return std::move(best_);
}

std::vector<neighbour> shortlist::scan_all() {
  for (std::uint32_t row = 0; row < space_->size(); ++row) {
    if (row + ahead < space_->size()) space_->prefetch(row + ahead);
    if (!space_->copies().is_copy(row)) consider(row);
  }
  return finish();
}

void shortlist::measure_first(std::size_t count) {
  const auto lowest = waiting_.take_lowest(count);
  for (const auto each : lowest.first(std::min(ahead, lowest.size()))) space_->prefetch(each.row());
  for (std::size_t at = 0; at < lowest.size() && lowest[at].least() <= reach_; ++at) {
    if (at + ahead < lowest.size()) space_->prefetch(lowest[at + ahead].row());
    consider(lowest[at].row());
  }
  waiting_.drop_above(reach_);
}

void shortlist::consider(std::uint32_t row) {
  ++measured_;
  neighbour found{row, space_->distance(*query_, row)};
  while (keep(found) && (found.row = space_->copies().next(found.row)) != 0) {
  }
}

bool shortlist::keep(const neighbour& found) {
  const bool full = best_.size() == goal_.count;
  if (found.distance > goal_.radius || (full && !is_nearer(found, best_.front()))) return false;
  if (full) {
    std::ranges::pop_heap(best_, is_nearer);
    best_.pop_back();
  }
  best_.push_back(found);
  std::ranges::push_heap(best_, is_nearer);
  if (best_.size() == goal_.count) set_reach(best_.front().distance);
  return true;
}

void shortlist::set_reach(double distance) noexcept {
  const double reach = space_->working_distance(distance) * stretch_;
  reach_ = reach < 0x1p62 ? static_cast<float>(reach) : HUGE_VALF;
}

}  // namespace hashbound::detail
