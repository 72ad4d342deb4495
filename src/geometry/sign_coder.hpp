#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "geometry/coarse_queries.hpp"
#include "geometry/leaf_visit.hpp"
#include "geometry/point_coder.hpp"

namespace hashbound::detail {

class sign_coder {
 public:
  explicit sign_coder(const embedded_queries& queries);

  /// `slot` is the query's number in the scan.
  void code(std::size_t slot, std::size_t leaf, const leaf_visit& visit,
            coded_query& coded) noexcept {
    const code_store& store = *queries_->store;
    const rounded_query& query = rounded_[visit.query];
    const std::uint8_t* tables = &tables_[visit.query * tables_size_];
    const float centre = store.centre_lengths[leaf];
    const float off = 0x1p-22F * (centre + store.leaf_radii[leaf]) + 2 * underflow_margin;
    coded = {tables, 0, query.step, 0, 0, margins_, query.biases, visit.end, {}};
    if (queries_->is_dot) {
      // The query's rounding moves a point's product by no more than `off` does.
      coded.offset = visit.gap - 2 * off;
    } else {
      slots_[slot] = {length_from(visit.nearness, store.width), off + queries_->errors[visit.query],
                      0};
      coded.step *= 2;
      coded.offset = visit.nearness * (1 - float_slack(store.width));
      for (float& bias : coded.biases) bias = 2 * (bias + rounding_ * centre);
    }
    set_reach(slot, visit.reach, coded);
  }

  void set_reach(std::size_t slot, float reach, coded_query& coded) noexcept {
    coded.limit = reach;
    if (queries_->is_dot) return;
    const float wider = reach + slots_[slot].errors;
    const float height = 2 * std::min(slots_[slot].apart, wider);
    coded.limit = wider * wider;
    slots_[slot].nearer = coded.offset - coded.limit;
    coded.weights = {height * margins_[0], height * margins_[1]};
  }

  /// After code(), adds the coarse test if it is worth making. Returns whether it has.
  bool add_coarse_test(std::size_t slot, std::size_t leaf, const leaf_visit& visit,
                       coded_query& coded) noexcept {
    if (!coarse_ || visit.reach == HUGE_VALF) return false;
    const bool is_dot = queries_->is_dot;
    const auto [apart, errors, nearer] = slots_[slot];
    const float height = is_dot ? 1 : std::min(apart, visit.reach + errors);
    float margin = coarse_->margin(visit.query, height);
    if (!is_dot) {
      // A copy of the query must pass whatever the dither is.
      const float sure =
          coarse_->sure_margin(visit.query, 0.49F * visit.reach * visit.reach / (apart + errors));
      if (sure > margin &&
          queries_->store->has_radius(leaf, visit.gap, (apart + errors) * (1 + 0x1p-12F)))
        margin = sure;
    }
    if (!(margin <= coarse_->most_margin(height))) return false;
    if (!is_dot) margin += rounding_ * queries_->store->centre_lengths[leaf];
    coded.coarse =
        coarse_->test(visit.query, is_dot ? 1 : 0.5F, coded.limit - coded.offset, margin);
    return coded.coarse.query != nullptr;
  }

  static float bend() noexcept { return 0; }
  [[nodiscard]] float widest() const noexcept { return coarse_ ? coarse_->widest() : 0; }
  static code_hit* scan(const scan_job& job, code_hit* hits) {
    return best_scan_kernels().scan_signs(job, hits);
  }

  /// `error` is the point's.
  [[nodiscard]] float least(const code_hit& hit, float error) const noexcept {
    const float spread = error * margins_.back();
    if (queries_->is_dot) return hit.value - spread;
    // For the distance d, the value is at most d^2 + 2 spread |v|.
    const auto [apart, errors, nearer] = slots_[hit.query];
    const float value = std::max(hit.value, 0.0F);
    // |v| is a height of the triangle of the centre, the point and the query. These two are
    // squares.
    const float step = steps_[hit.position];
    const float side = (signs_ * step * step - error * error) * 0.999F;
    if (queries_->plan->dither && side > std::abs(nearer)) {
      const float foot = (side + nearer) / side * (side + nearer) * 0.2499F;
      const float height = std::sqrt(std::max(apart * apart - foot, 0.0F));
      return std::sqrt(std::max(value - 2 * spread * height, 0.0F)) * (1 - 0x1p-20F) - errors;
    }
    // In any case it is at most d, and at most `apart`.
    const float if_further = value - 2 * spread * apart;
    const bool is_further = if_further >= apart * apart;
    const float root = std::sqrt(is_further ? if_further : value + spread * spread);
    return root * (1 - 0x1p-20F) - (is_further ? 0 : spread) - errors;
  }

 private:
  /// With s the sum of a code's table entries up to a layer, step * s + bias is at least the
  /// product of its signs with the rotated query, and covers the rounding that grows with the
  /// query's length.
  struct rounded_query {
    float step;
    std::array<float, most_layers> biases;
  };
  struct slot_facts {
    /// At least the query's distance from the centre.
    float apart;
    /// How far rounding may have moved the query and a point together.
    float errors;
    /// At most the centre's squared distance less that of a true answer.
    float nearer;
  };

  const embedded_queries* queries_;
  /// Those of the points' last layer.
  const float* steps_;
  float signs_;
  std::array<float, most_layers> margins_;
  /// What rounding can do to a product with signs, for each unit of a vector's length.
  float rounding_;
  std::size_t tables_size_;
  aligned_vector<std::uint8_t> tables_;
  std::vector<rounded_query> rounded_;
  std::vector<slot_facts> slots_;
  std::optional<coarse_queries> coarse_;
};

}  // namespace hashbound::detail
