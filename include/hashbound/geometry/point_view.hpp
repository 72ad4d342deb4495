#pragma once

#include <cstddef>
#include <variant>

#include <hashbound/core/matrix_view.hpp>

namespace hashbound {

class point_view;

namespace detail {
/// Calls `action` with the matrix_view.
template <class Action>
decltype(auto) visit_matrix(const point_view& points, const Action& action);
}  // namespace detail

/// A view of points: a matrix of floats or doubles with a row for each. A matrix_view converts to
/// it. Whatever takes points throws std::invalid_argument, with the row, for a NaN, an infinity or
/// a coordinate beyond 10^150.
class point_view {
 public:
  point_view(matrix_view<float> points) noexcept : matrix_(points) {}
  point_view(matrix_view<double> points) noexcept : matrix_(points) {}
  /// One row after another, without gaps.
  template <class T>
  point_view(const T* data, std::size_t rows, std::size_t columns) noexcept
      : point_view(matrix_view<T>{data, rows, columns}) {}

  [[nodiscard]] std::size_t rows() const noexcept;
  [[nodiscard]] std::size_t columns() const noexcept;

 private:
  template <class Action>
  friend decltype(auto) detail::visit_matrix(const point_view& points, const Action& action);

  std::variant<matrix_view<float>, matrix_view<double>> matrix_;
};

template <class Action>
decltype(auto) detail::visit_matrix(const point_view& points, const Action& action) {
  const auto* floats = std::get_if<matrix_view<float>>(&points.matrix_);
  return floats != nullptr ? action(*floats)
                           : action(*std::get_if<matrix_view<double>>(&points.matrix_));
}

inline std::size_t point_view::rows() const noexcept {
  return detail::visit_matrix(*this, [](const auto& matrix) { return matrix.rows(); });
}

inline std::size_t point_view::columns() const noexcept {
  return detail::visit_matrix(*this, [](const auto& matrix) { return matrix.columns(); });
}

}  // namespace hashbound
