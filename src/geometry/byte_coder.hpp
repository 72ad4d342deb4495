#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "geometry/leaf_visit.hpp"
#include "geometry/point_coder.hpp"

namespace hashbound::detail {

class byte_coder {
 public:
  explicit byte_coder(const embedded_queries& queries)
      : queries_(&queries),
        width_(queries.store->width),
        // Where an answer can be wrong, it must be the same one on every processor.
        limit_(queries.plan->risk == 0 ? best_scan_kernels().query_limit : common_query_limit),
        codes_(scan_queries * width_),
        zeros_(queries.is_dot ? width_ : 0) {}

  /// `slot` is the query's number in the scan.
  void code(std::size_t slot, std::size_t leaf, const leaf_visit& visit, coded_query& coded) {
    std::uint8_t* code = codes_.data() + slot * width_;
    const bool is_dot = queries_->is_dot;
    const quantised made = best_code_kernels().quantise(
        queries_->vector(visit.query), is_dot ? zeros_.data() : queries_->store->centre(leaf),
        width_, limit_, reinterpret_cast<std::int8_t*>(code));
    errors_[slot] = error_of(made, queries_->errors[visit.query], width_);
    coded = {code,
             made.sum,
             is_dot ? made.step : 2 * made.step,
             is_dot ? visit.gap : square_of(made),
             0,
             {},
             {},
             visit.end,
             {}};
    set_reach(slot, visit.reach, coded);
  }

  void set_reach(std::size_t slot, float reach, coded_query& coded) const noexcept {
    const float wider = reach + errors_[slot];
    coded.limit = queries_->is_dot ? reach : wider * wider;
    coded.weights.fill(queries_->is_dot ? errors_[slot] : 2 * wider);
  }

  static float widest() noexcept { return 0; }
  [[nodiscard]] float bend() const noexcept { return queries_->is_dot ? 0 : 1; }
  static code_hit* scan(const scan_job& job, code_hit* hits) {
    return best_scan_kernels().scan_bytes(job, hits);
  }

  /// `error` is the point's.
  [[nodiscard]] float least(const code_hit& hit, float error) const noexcept {
    if (queries_->is_dot) return hit.value - error * errors_[hit.query];
    return std::sqrt(std::max(hit.value, 0.0F)) - (error + errors_[hit.query]);
  }

 private:
  const embedded_queries* queries_;
  std::size_t width_;
  int limit_;
  aligned_vector<std::uint8_t> codes_;
  std::vector<float> zeros_;
  std::array<float, scan_queries> errors_{};
};

}  // namespace hashbound::detail
