#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include <hashbound/core/matrix_view.hpp>

#include "geometry/dense_kernels.hpp"
#include "geometry/points.hpp"

namespace hashbound::detail {

/// A linear map, laid out once for many products.
class packed_matrix {
 public:
  /// So many rows and their products stay in the cache, and fill the kernel's tiles.
  static constexpr std::size_t batch_rows = 48;

  packed_matrix() = default;
  /// All zeros.
  packed_matrix(std::size_t inputs, std::size_t outputs)
      : inputs_(inputs),
        width_(round_up(outputs, strip_width)),
        strips_(inputs * width_ / strip_width) {}

  float& operator()(std::size_t input, std::size_t output) noexcept {
    return strips_[output / strip_width * inputs_ + input].entries[output % strip_width];
  }

  /// The outputs, and zeros up to a whole strip.
  [[nodiscard]] std::size_t width() const noexcept { return width_; }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept {
    return strips_.size() * sizeof(strip);
  }

  [[nodiscard]] std::span<const float> entries() const noexcept {
    return {reinterpret_cast<const float*>(strips_.data()), strips_.size() * strip_width};
  }

  /// Writes width() numbers a row. The entries of a row must be next to each other.
  template <class T>
  void multiply(matrix_view<T> rows, T* out) const {
    if (rows.rows() == 0 || strips_.empty()) return;
    const std::ptrdiff_t stride = rows.rows() == 1 ? 0 : &rows(1, 0) - &rows(0, 0);
    best_dense_kernels<T>().multiply(&rows(0, 0), stride, rows.rows(), inputs_, entries().data(),
                                     width_, out);
  }

  /// Adds `factor` times the image of one axis to width() sums.
  void add_image(std::size_t input, double factor, double* sums) const noexcept {
    for (std::size_t at = input; at < strips_.size(); at += inputs_) {
      for (const float entry : strips_[at].entries) *sums++ += factor * entry;
    }
  }

 private:
  struct alignas(64) strip {
    std::array<float, strip_width> entries;
  };

  std::size_t inputs_ = 0;
  std::size_t width_ = 0;
  std::vector<strip> strips_;
};

}  // namespace hashbound::detail
