#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include <hashbound/geometry/neighbour.hpp>

#include "geometry/metric_space.hpp"
#include "geometry/waiting_list.hpp"

namespace hashbound::detail {

/// Up to `count` points, none beyond `radius`.
struct search_goal {
  std::size_t count;
  double radius;
};

inline bool is_nearer(const neighbour& a, const neighbour& b) noexcept {
  return a.distance < b.distance || (a.distance == b.distance && a.row < b.row);
}

/// The best points of one query so far, and the candidates that may yet displace them. A true
/// distance costs a trip to memory, so candidates wait, and most are ruled out while they do.
///
/// Candidates come with a lower bound, in units in which a working distance counts `stretch` times.
class shortlist {
 public:
  /// Requires 1 <= goal.count <= the number of points.
  shortlist(const metric_space& space, const query_point& query, search_goal goal, double stretch);

  /// A candidate whose lower bound is above this cannot be in the answer.
  [[nodiscard]] float reach() const noexcept { return reach_; }
  /// The points that were measured, or are waiting to be.
  [[nodiscard]] std::size_t work() const noexcept { return measured_ + waiting_.size(); }

  void offer(float least, std::uint32_t row) { waiting_.add(least, row); }
  /// If many have come since the last time, measures the likeliest, to shorten the reach.
  void review() {
    if (waiting_.size() >= next_review_) tighten();
  }
  void tighten();
  std::vector<neighbour> finish();
  /// Instead of any offers, measures all points in the order in which they lie.
  std::vector<neighbour> scan_all();

 private:
  void measure_first(std::size_t count);
  void consider(std::uint32_t row);
  bool keep(const neighbour& found);
  void set_reach(double distance) noexcept;

  const metric_space* space_;
  const query_point* query_;
  search_goal goal_;
  double stretch_;
  float reach_ = 0;
  /// A heap with the worst on top.
  std::vector<neighbour> best_;
  waiting_list waiting_;
  std::size_t measured_ = 0;
  std::size_t next_review_;
};

}  // namespace hashbound::detail
