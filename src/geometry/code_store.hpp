#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/scratch.hpp"
#include "geometry/code_kernels.hpp"
#include "geometry/embedding.hpp"
#include "geometry/partition.hpp"

namespace hashbound::detail {

/// A coded vector's squared length, so far below the true one that the scan's rounding cannot lift
/// a distance above the truth.
inline float square_of(const quantised& code) noexcept {
  return code.step * (code.step * static_cast<float>(code.sum_of_squares)) * (1 - 0x1p-19F);
}

/// How far the coded vector may be from the true one, given that much before it was coded.
inline float error_of(const quantised& code, float before, std::size_t width) noexcept {
  return (std::sqrt(code.squared_error) + 0x1p-21F * std::sqrt(code.squared_length) + before) *
             (1 + float_slack(width)) +
         underflow_margin;
}

/// The embedded points, in leaves of close ones. Each is coded in 8 bits a coordinate as its offset
/// from its leaf's centre, with a bound on the error. In a leaf the outermost come first.
class code_store {
 public:
  code_store(const metric_space& space, const embedding& map, unsigned threads);

  [[nodiscard]] std::size_t leaves() const noexcept { return starts_.size() - 1; }
  [[nodiscard]] std::size_t begin(std::size_t leaf) const noexcept { return starts_[leaf]; }
  [[nodiscard]] const float* centre(std::size_t leaf) const noexcept {
    return &centres_[leaf * width_];
  }
  /// The end of the points that may be `gap` or further from the centre.
  [[nodiscard]] std::size_t end(std::size_t leaf, float gap) const noexcept;

  [[nodiscard]] coded_points points() const noexcept {
    return {width_, codes_.data(), steps_.data(), squares_.data(), errors_.data()};
  }
  [[nodiscard]] std::uint32_t row_at(std::size_t position) const noexcept {
    return rows_[position];
  }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept;

 private:
  /// `vectors` and `errors` have the leaf's points, in the order of rows_.
  void code_leaf(std::size_t leaf, const std::vector<float>& vectors,
                 const std::vector<float>& errors);

  std::size_t width_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::size_t> starts_;
  std::vector<float> centres_;
  std::vector<float> radii_;
  std::vector<float> steps_;
  std::vector<float> squares_;
  std::vector<float> errors_;
  scratch<std::uint8_t> codes_;
};

}  // namespace hashbound::detail
