#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <hashbound/geometry/neighbour.hpp>

#include "geometry/metric_space.hpp"
#include "geometry/row_mask.hpp"
#include "geometry/waiting_list.hpp"

namespace hashbound::detail {

/// Up to `count` points, none beyond `radius`, and only of the allowed rows if there is a mask.
struct search_goal {
  [[nodiscard]] std::size_t eligible(const metric_space& space) const noexcept {
    return allowed != nullptr ? allowed->count() : space.size();
  }
  /// Whether only the radius limits the answer.
  [[nodiscard]] bool takes_all(const metric_space& space) const noexcept {
    return count >= eligible(space);
  }

  std::size_t count;
  double radius;
  const row_mask* allowed = nullptr;
};

template <class Vector>
auto addresses_of(Vector& all) {
  std::vector<decltype(all.data())> addresses(all.size());
  std::iota(addresses.begin(), addresses.end(), all.data());
  return addresses;
}

inline constexpr auto is_nearer = [](const neighbour& a, const neighbour& b) noexcept {
  return a.distance != b.distance ? a.distance < b.distance : a.row < b.row;
};

/// The best points of one query so far, and the candidates that may yet displace them. A true
/// distance costs a trip to memory, so candidates wait, and most are ruled out while they do.
///
/// Candidates come with a lower bound, in units in which a working distance counts `stretch` times.
/// With an endless stretch, every point is a candidate. A row stands for its higher copies too.
class shortlist {
 public:
  /// Requires 1 <= goal.count <= the number of points.
  shortlist(const metric_space& space, const query_point& query, search_goal goal, double stretch);

  /// A candidate whose lower bound is above this cannot be in the answer.
  [[nodiscard]] float reach() const noexcept { return reach_; }
  /// The points that were measured, or are waiting to be.
  [[nodiscard]] std::size_t work() const noexcept { return measured_ + waiting_.size(); }
  [[nodiscard]] std::size_t waiting() const noexcept { return waiting_.size(); }

  /// Whether the mask has the row or one of its higher copies. Requires a mask.
  bool may_take(std::uint32_t row);
  /// Once so many have come that it pays to tighten this list, it adds itself to `due`.
  void offer(float least, std::uint32_t row, std::vector<shortlist*>& due) {
    waiting_.add(least, row);
    if (waiting_.size() == next_review_) due.push_back(this);
  }
  /// Measures the likeliest of each list, to shorten its reach. The points of one list are fetched
  /// while those of another are measured.
  static void tighten(std::span<shortlist* const> lists);
  /// Measures all that can still be in the answers, likewise.
  static void finish(std::span<shortlist* const> lists);
  /// Once it is finished.
  std::vector<neighbour> take_answer();
  /// Instead of offering these rows, measures them at once.
  void measure(std::span<const std::uint32_t> rows, row_fetches fetches = {});
  /// From now on, under a mask, a row stands only for itself.
  void take_rows_alone() noexcept { follows_copies_ = goal_.allowed == nullptr; }

 private:
  void prefetch() const noexcept;
  template <class CountOf>
  static void measure_lowest(std::span<shortlist* const> lists, const CountOf& count_of);
  void consider(neighbour found);
  std::size_t next_copy(std::size_t row);
  bool keep(const neighbour& found);
  void set_reach(double distance) noexcept;

  const metric_space* space_;
  const query_point* query_;
  search_goal goal_;
  double stretch_;
  float reach_ = 0;
  bool follows_copies_ = true;
  /// Once it is full, a heap with the worst on top.
  std::vector<neighbour> best_;
  waiting_list waiting_;
  std::size_t measured_ = 0;
  std::size_t links_followed_ = 0;
  std::size_t next_review_;
};

}  // namespace hashbound::detail
