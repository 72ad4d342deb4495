#pragma once

// Checking users' points, and getting at their rows.

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include <hashbound/core/matrix_view.hpp>

#include "geometry/dense_kernels.hpp"

namespace hashbound::detail {

/// No sum of squares of differences overflows.
inline constexpr double largest_coordinate = 1e150;

constexpr std::size_t round_up(std::size_t value, std::size_t unit) noexcept {
  return (value + unit - 1) / unit * unit;
}

/// What is wrong with a point whose largest coordinate has this size, if anything.
inline const char* coordinate_fault(double largest) noexcept {
  if (largest <= largest_coordinate) return nullptr;
  if (std::isnan(largest)) return "a NaN";
  return std::isinf(largest) ? "an infinity" : "a number beyond 1e150";
}

inline std::string row_name(std::size_t row) {
  return "row " + std::to_string(row) + " (counted from 0)";
}

[[noreturn]] inline void refuse_row(std::size_t row, const char* what, const char* fault) {
  throw std::invalid_argument{row_name(row) + " of the " + what + " has " + fault};
}

/// Returns the size of the largest coordinate. Throws std::invalid_argument.
template <class T>
double checked_row(const T* coordinates, std::size_t count, std::size_t row, const char* what) {
  const double largest = best_dense_kernels<T>().largest(coordinates, count);
  if (const char* fault = coordinate_fault(largest)) refuse_row(row, what, fault);
  return largest;
}

inline void require_dimension(std::size_t given, std::size_t wanted, const char* what) {
  if (given == wanted) return;
  throw std::invalid_argument{std::string{"the "} + what + " have " + std::to_string(given) +
                              " dimensions where " + std::to_string(wanted) + " are expected"};
}

/// The matrix itself if the entries of each row are next to each other, or else a copy in `room`.
template <class T>
matrix_view<T> with_whole_rows(matrix_view<T> matrix, std::vector<T>& room) {
  if (matrix.rows() == 0 || matrix.columns() < 2 || &matrix(0, 1) == &matrix(0, 0) + 1)
    return matrix;
  room.resize(matrix.rows() * matrix.columns());
  constexpr std::size_t band = 16;
  for (std::size_t top = 0; top < matrix.rows(); top += band) {
    for (std::size_t column = 0; column < matrix.columns(); ++column) {
      for (std::size_t row = top; row < std::min(top + band, matrix.rows()); ++row) {
        room[row * matrix.columns() + column] = matrix(row, column);
      }
    }
  }
  return {room.data(), matrix.rows(), matrix.columns()};
}

/// Up to `most` rows of `rows`, evenly spread.
inline std::vector<std::size_t> spread_sample(std::size_t rows, std::size_t most) {
  std::vector<std::size_t> sample(std::min(rows, most));
  for (std::size_t at = 0; at < sample.size(); ++at) {
    sample[at] = (2 * at + 1) * rows / (2 * sample.size());
  }
  return sample;
}

/// Medians over one sample of the rows, which no outlier moves.
class median_sampler {
 public:
  static constexpr std::size_t most = 63;

  explicit median_sampler(std::size_t rows)
      : sample_(spread_sample(rows, most)), values_(sample_.size()) {}

  /// The median of value_of(row), or 0 if there are no rows.
  template <class ValueOf>
  double operator()(const ValueOf& value_of) {
    std::ranges::transform(sample_, values_.begin(), value_of);
    const auto middle = values_.begin() + std::ssize(values_) / 2;
    std::ranges::nth_element(values_, middle);
    return values_.empty() ? 0 : *middle;
  }

 private:
  std::vector<std::size_t> sample_;
  std::vector<double> values_;
};

}  // namespace hashbound::detail
