#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include <hashbound/geometry/point_view.hpp>

namespace hashbound::detail {

struct element_type {
  /// 'f', 'i' or 'u', as in NumPy.
  char kind;
  std::size_t size;
  bool big_endian = false;

  [[nodiscard]] bool is_known() const noexcept {
    const bool is_integer = kind == 'i' || kind == 'u';
    return (is_integer && size == 1) ||
           ((is_integer || kind == 'f') && (size == 2 || size == 4 || size == 8));
  }
};

struct array_shape {
  /// The first extent counts the rows, and the others make up a row. Throws source_error.
  array_shape(element_type element, const std::vector<std::uint64_t>& extents, bool fortran_order);

  element_type type;
  std::uint64_t rows;
  std::size_t columns = 1;
  bool by_columns;
};

/// Turns stored numbers into floats, or into doubles if floats cannot hold their type.
class element_decoder {
 public:
  explicit element_decoder(element_type type) noexcept : type_(type) {}

  /// The view is valid until the next call. May change `bytes`.
  point_view decode(std::string& bytes, std::size_t rows, std::size_t columns, bool by_columns);

 private:
  element_type type_;
  std::vector<float> floats_;
  std::vector<double> doubles_;
};

}  // namespace hashbound::detail
