#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <hashbound/core/seed.hpp>

#include "geometry/metric_space.hpp"
#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// A linear map from working coordinates to the vectors that get coded. It seldom lengthens a
/// vector by more than a known factor, so points that are far apart after it were so before.
class embedding {
 public:
  /// Below this, a projection saves too little.
  static constexpr std::size_t least_projected = 112;

  /// The identity.
  explicit embedding(std::size_t dimension)
      : dimension_(dimension), width_(round_up(dimension, 16)) {}
  /// A projection. Requires a point, and at least least_projected dimensions.
  embedding(const metric_space& space, double delta, const seed& source);

  [[nodiscard]] bool is_identity() const noexcept { return stretches_.empty(); }
  /// Of its vectors: a multiple of 16.
  [[nodiscard]] std::size_t width() const noexcept { return width_; }
  /// The dimension, padded with zeros to a multiple of 16.
  [[nodiscard]] std::size_t input_width() const noexcept { return round_up(dimension_, 16); }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept { return matrix_.size_in_bytes(); }

  /// That any of `count` given vectors is lengthened by more than stretch(count).
  [[nodiscard]] double risk() const noexcept { return risk_; }
  [[nodiscard]] double stretch(std::size_t count) const noexcept;

  /// Maps errors.size() rows of input_width() floats, and bounds how far rounding has moved each.
  void apply(const float* working, float* out, std::span<float> errors) const;

 private:
  std::size_t dimension_;
  std::size_t width_;
  packed_matrix matrix_;
  /// For each unit of a vector's length.
  double rounding_ = 0x1p-23;
  double risk_ = 0;
  std::vector<double> stretches_;
};

/// Bounds the relative rounding of a sum of `width` squares in floats, with the steps around it.
inline float float_slack(std::size_t width) noexcept {
  return static_cast<float>(width + 32) * 0x1p-23F;
}

}  // namespace hashbound::detail
