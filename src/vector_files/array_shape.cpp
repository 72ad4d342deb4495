#include "vector_files/array_shape.hpp"

#include <algorithm>
#include <span>

#include <hashbound/core/detail/bits.hpp>

#include "geometry/half_float.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {
namespace {

struct half_float {
  explicit operator float() const noexcept { return float_of_half(bits); }

  std::uint16_t bits;
};

template <class Stored, class T>
point_view converted(const char* bytes, std::size_t rows, std::size_t columns, bool by_columns,
                     std::vector<T>& numbers) {
  numbers.resize(rows * columns);
  if (by_columns) {
    for (std::size_t at = 0; at < numbers.size(); ++at) {
      numbers[at] = static_cast<T>(
          load<Stored>(bytes + (at % columns * rows + at / columns) * sizeof(Stored)));
    }
  } else {
    for (T& number : numbers) {
      number = static_cast<T>(load<Stored>(bytes));
      bytes += sizeof(Stored);
    }
  }
  return {numbers.data(), rows, columns};
}

}  // namespace

array_shape::array_shape(element_type element, const std::vector<std::uint64_t>& extents,
                         bool fortran_order)
    : type(element), rows(extents.front()), by_columns(fortran_order) {
  for (const std::uint64_t extent : std::span{extents}.subspan(1)) {
    if (extent == 0 || extent > most_vector_columns / columns)
      throw source_error{"a row must have from 1 to 2^24 numbers"};
    columns *= extent;
  }
  if (rows > (std::uint64_t{1} << 59) / columns)
    throw source_error{"the header claims more rows than a file can hold"};
  by_columns = by_columns && rows > 1 && columns > 1;
}

point_view element_decoder::decode(std::string& bytes, std::size_t rows, std::size_t columns,
                                   bool by_columns) {
  for (std::size_t at = 0; type_.big_endian && type_.size > 1 && at < bytes.size();
       at += type_.size) {
    std::reverse(bytes.data() + at, bytes.data() + at + type_.size);
  }
  const auto as = [&]<class Stored>(Stored /*type*/, auto& numbers) {
    return converted<Stored>(bytes.data(), rows, columns, by_columns, numbers);
  };
  const bool is_signed = type_.kind == 'i';
  if (type_.kind == 'f') {
    if (type_.size == 2) return as(half_float{}, floats_);
    return type_.size == 4 ? as(float{}, floats_) : as(double{}, doubles_);
  }
  if (type_.size == 1) return is_signed ? as(std::int8_t{}, floats_) : as(std::uint8_t{}, floats_);
  if (type_.size == 2)
    return is_signed ? as(std::int16_t{}, floats_) : as(std::uint16_t{}, floats_);
  if (type_.size == 4)
    return is_signed ? as(std::int32_t{}, doubles_) : as(std::uint32_t{}, doubles_);
  return is_signed ? as(std::int64_t{}, doubles_) : as(std::uint64_t{}, doubles_);
}

}  // namespace hashbound::detail
