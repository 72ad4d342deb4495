#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "support.hpp"
#include "table/column.hpp"

namespace hashbound::python {

/// A column of strings that any thread can read without the GIL. Arrow arrays and NumPy's arrays of
/// bytes are viewed; objects, integers and NumPy's UTF-32 are converted once.
class strings {
 public:
  using fixed_bytes = nb::ndarray<const std::uint8_t, nb::ndim<2>, nb::device::cpu>;
  using fixed_text = nb::ndarray<const std::uint32_t, nb::ndim<2>, nb::device::cpu>;
  using integers = nb::ndarray<nb::ro, nb::ndim<1>, nb::device::cpu>;

  /// Each is read as text_bytes reads it.
  static strings from_objects(const nb::list& objects);
  /// A row is a string. If it `is_padded`, the zeros at its end are no part of that.
  static strings from_fixed_bytes(const fixed_bytes& rows, bool is_padded);
  /// A row is a string, padded with zeros.
  static strings from_fixed_text(const fixed_text& rows);
  /// In decimal.
  static strings from_integers(const integers& numbers);
  /// Bit `first_bit` of `valid` is the first string's. An empty `valid` has no nulls.
  static strings from_arrow(const integers& offsets, const byte_array& data,
                            const byte_array& valid, std::size_t first_bit);
  /// The texts of its values, as append_value_text() writes them.
  static strings from_column(const detail::chunked_column& chunks);

  [[nodiscard]] std::size_t size() const noexcept { return size_; }
  [[nodiscard]] bool has_nulls() const noexcept { return !valid_.empty(); }
  /// size() if there is none.
  [[nodiscard]] std::size_t first_null() const noexcept;
  /// Without the nulls.
  [[nodiscard]] std::size_t count_empty() const;

  [[nodiscard]] bool is_null(std::size_t at) const noexcept {
    return !valid_.empty() && (valid_[(first_bit_ + at) / 8] >> (first_bit_ + at) % 8 & 1) == 0;
  }

  /// Empty for a null. Throws std::invalid_argument if an Arrow array is malformed.
  [[nodiscard, gnu::always_inline]] std::string_view operator[](std::size_t at) const {
    if (is_null(at)) return {};
    if (wide_offsets_ != nullptr) return slice(data_, wide_offsets_[at], wide_offsets_[at + 1]);
    if (narrow_offsets_ != nullptr)
      return slice(data_, narrow_offsets_[at], narrow_offsets_[at + 1]);
    const std::string_view row{data_.data() + static_cast<std::ptrdiff_t>(at) * stride_, width_};
    return is_padded_ ? row.substr(0, row.find_last_not_of('\0') + 1) : row;
  }

  [[nodiscard]] std::vector<std::string_view> all() const {
    std::vector<std::string_view> views(size_);
    view_into(0, views);
    return views;
  }

  /// Calls visit(first, batch) for batches that stay in the cache, and can be interrupted.
  template <class Visit>
  void for_each_batch(std::size_t first, std::size_t end, const Visit& visit) const {
    std::vector<std::string_view> batch(std::min(batch_size, end - first));
    for (; first < end; first += batch.size()) {
      detail::check_interruption();
      batch.resize(std::min(batch_size, end - first));
      view_into(first, batch);
      visit(first, std::span<const std::string_view>{batch});
    }
  }

  static constexpr std::size_t batch_size = 2048;

 private:
  struct storage;

  explicit strings(std::size_t size) noexcept : size_(size) {}
  explicit strings(storage&& converted);

  /// As operator[], with its choices made once.
  void view_into(std::size_t first, std::span<std::string_view> views) const {
    const auto follow = [views, data = data_](const auto* offsets) {
      for (std::size_t at = 0; at < views.size(); ++at)
        views[at] = slice(data, offsets[at], offsets[at + 1]);
    };
    if (!has_nulls() && wide_offsets_ != nullptr) return follow(wide_offsets_ + first);
    if (!has_nulls() && narrow_offsets_ != nullptr) return follow(narrow_offsets_ + first);
    for (std::size_t at = 0; at < views.size(); ++at) views[at] = (*this)[first + at];
  }

  static std::string_view slice(std::string_view data, std::int64_t begin, std::int64_t end) {
    if (begin < 0 || end < begin || std::cmp_greater(end, data.size())) [[unlikely]] {
      throw std::invalid_argument{"the offsets of the Arrow array are out of range"};
    }
    return {data.data() + begin, data.data() + end};
  }

  std::size_t size_;
  std::string_view data_;
  const std::int64_t* wide_offsets_ = nullptr;
  const std::int32_t* narrow_offsets_ = nullptr;
  std::ptrdiff_t stride_ = 0;
  std::size_t width_ = 0;
  bool is_padded_ = false;
  std::span<const std::uint8_t> valid_;
  std::size_t first_bit_ = 0;
  std::shared_ptr<const void> owner_;
};

/// Calls visit(row) for rows from 0 up, and can be interrupted. Throws std::invalid_argument unless
/// all columns have that many.
template <class Visit>
void for_each_row(std::size_t rows, std::span<const strings> columns, const Visit& visit) {
  for (const strings& column : columns) {
    detail::require_argument(column.size() == rows, "the columns differ in length");
  }
  for (std::size_t row = 0; row < rows; ++row) {
    if (row % strings::batch_size == 0) detail::check_interruption();
    visit(row);
  }
}

}  // namespace hashbound::python
