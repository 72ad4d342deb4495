#pragma once

// Each coder turns a query into what the scan of one leaf needs, and a hit into a lower bound on
// the working distance. docs/geometry-bounds.md derives both, with the margins for rounding.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/aligned_vector.hpp"
#include "geometry/code_store.hpp"
#include "geometry/point_coder.hpp"

namespace hashbound::detail {

/// What both coders know. It must outlive them.
struct embedded_queries {
  [[nodiscard]] const float* vector(std::size_t query) const noexcept {
    return &vectors[query * store->width];
  }

  const code_plan* plan;
  const code_store* store;
  bool is_dot;
  /// The most true answers that a query can have.
  std::size_t answers;
  aligned_vector<float> vectors;
  /// How far each may be off.
  std::vector<float> errors;
};

/// One query's scan of one leaf.
struct leaf_visit {
  std::size_t query;
  std::size_t end;
  /// The computed squared distance from the leaf's centre, or minus the product with it.
  float nearness;
  /// At most the working distance of the centre.
  float gap;
  float reach;
};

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
             visit.end};
    set_reach(slot, visit.reach, coded);
  }

  void set_reach(std::size_t slot, float reach, coded_query& coded) const noexcept {
    const float wider = reach + errors_[slot];
    coded.limit = queries_->is_dot ? reach : wider * wider;
    coded.weights.fill(queries_->is_dot ? errors_[slot] : 2 * wider);
  }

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
    coded = {tables, 0, query.step, 0, 0, margins_, query.biases, visit.end};
    if (queries_->is_dot) {
      // The query's rounding moves a point's product by no more than `off` does.
      coded.offset = visit.gap - 2 * off;
    } else {
      slots_[slot] = {length_from(visit.nearness, store.width),
                      off + queries_->errors[visit.query]};
      coded.step *= 2;
      coded.offset = visit.nearness * (1 - float_slack(store.width));
      for (float& bias : coded.biases) bias = 2 * (bias + rounding_ * centre);
    }
    set_reach(slot, visit.reach, coded);
  }

  void set_reach(std::size_t slot, float reach, coded_query& coded) const noexcept {
    coded.limit = reach;
    if (queries_->is_dot) return;
    const float wider = reach + slots_[slot].errors;
    const float height = 2 * std::min(slots_[slot].apart, wider);
    coded.limit = wider * wider;
    coded.weights = {height * margins_[0], height * margins_[1]};
  }

  static float bend() noexcept { return 0; }
  static code_hit* scan(const scan_job& job, code_hit* hits) {
    return best_scan_kernels().scan_signs(job, hits);
  }

  /// `error` is the point's.
  [[nodiscard]] float least(const code_hit& hit, float error) const noexcept {
    const float spread = error * margins_.back();
    if (queries_->is_dot) return hit.value - spread;
    // For the distance d, the value is at most d^2 + 2 spread min(d, apart).
    const auto [apart, errors] = slots_[hit.query];
    const float value = std::max(hit.value, 0.0F);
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
  };

  const embedded_queries* queries_;
  std::array<float, most_layers> margins_;
  /// What rounding can do to a product with signs, for each unit of a vector's length.
  float rounding_;
  std::size_t tables_size_;
  aligned_vector<std::uint8_t> tables_;
  std::vector<rounded_query> rounded_;
  std::array<slot_facts, scan_queries> slots_{};
};

}  // namespace hashbound::detail
