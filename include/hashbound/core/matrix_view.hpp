#pragma once

#include <cstddef>

#include <hashbound/core/detail/argument.hpp>

namespace hashbound {

/// A read-only view of a matrix in any layout. Strides count elements, and may be negative or 0.
template <class T>
class matrix_view {
 public:
  /// One row after another, without gaps.
  matrix_view(const T* data, std::size_t rows, std::size_t columns) noexcept
      : matrix_view(data, rows, columns, static_cast<std::ptrdiff_t>(columns), 1) {}

  /// `data` is the address of entry (0, 0).
  matrix_view(const T* data, std::size_t rows, std::size_t columns, std::ptrdiff_t row_stride,
              std::ptrdiff_t column_stride) noexcept
      : data_(data),
        rows_(rows),
        columns_(columns),
        row_stride_(row_stride),
        column_stride_(column_stride) {}

  [[nodiscard]] std::size_t rows() const noexcept { return rows_; }
  [[nodiscard]] std::size_t columns() const noexcept { return columns_; }

  /// Unchecked.
  const T& operator()(std::size_t row, std::size_t column) const noexcept {
    return data_[static_cast<std::ptrdiff_t>(row) * row_stride_ +
                 static_cast<std::ptrdiff_t>(column) * column_stride_];
  }

  [[nodiscard]] matrix_view transposed() const noexcept {
    return {data_, columns_, rows_, column_stride_, row_stride_};
  }

  /// The part of that size from (row, column) on. Throws std::invalid_argument if it sticks out.
  [[nodiscard]] matrix_view block(std::size_t row, std::size_t column, std::size_t rows,
                                  std::size_t columns) const {
    detail::require_argument(
        row <= rows_ && rows <= rows_ - row && column <= columns_ && columns <= columns_ - column,
        "matrix_view: the block is not within the matrix");
    const T* corner = rows == 0 || columns == 0 ? data_ : &(*this)(row, column);
    return {corner, rows, columns, row_stride_, column_stride_};
  }

 private:
  const T* data_;
  std::size_t rows_;
  std::size_t columns_;
  std::ptrdiff_t row_stride_;
  std::ptrdiff_t column_stride_;
};

}  // namespace hashbound
