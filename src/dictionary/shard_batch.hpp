#pragma once

// The records that one partition of a table sends to one shard. A batch is never stored.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "core/copy_bytes.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {

/// Each record is three varints (the step from the last row, the sizes), the key and the value.
///
/// The records are given twice, to measure() and then to write(), so that all batches of a
/// partition can fill one block of memory that never grows. Rows must not decrease.
class shard_batch {
 public:
  void measure(std::string_view key, std::string_view value, std::uint64_t row) noexcept {
    size_ += size_of(key, value, row);
    last_row_ = row;
  }

  /// Returns the end of the room that it takes.
  char* place_at(char* start) noexcept {
    last_row_ = 0;
    next_ = start;
    return start + size_;
  }

  /// Returns false if the record does not fit, since it is not what was measured.
  [[nodiscard]] bool write(std::string_view key, std::string_view value,
                           std::uint64_t row) noexcept {
    const std::size_t size = size_of(key, value, row);
    if (size > size_) return false;
    size_ -= size;
    next_ = put_head(next_, key, value, row);
    next_ = copy_bytes(copy_bytes(next_, key), value);
    last_row_ = row;
    return true;
  }

  /// What is measured, and not yet written.
  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  /// Calls visit(key, value, row) for each record in a batch's bytes.
  template <class Visit>
  static void for_each(std::string_view bytes, const Visit& visit) {
    std::uint64_t row = 0;
    for (const char* next = bytes.data(); next < bytes.data() + bytes.size();) {
      row += get_varint(next);
      const std::size_t key_size = get_varint(next);
      const std::size_t value_size = get_varint(next);
      visit(std::string_view{next, key_size}, std::string_view{next + key_size, value_size}, row);
      next += key_size + value_size;
    }
  }

 private:
  char* put_head(char* target, std::string_view key, std::string_view value,
                 std::uint64_t row) const noexcept {
    return put_varint(put_varint(put_varint(target, row - last_row_), key.size()), value.size());
  }

  [[nodiscard]] std::size_t size_of(std::string_view key, std::string_view value,
                                    std::uint64_t row) const noexcept {
    std::array<char, 30> head;
    const auto head_size = put_head(head.data(), key, value, row) - head.data();
    return static_cast<std::size_t>(head_size) + key.size() + value.size();
  }

  char* next_ = nullptr;
  std::size_t size_ = 0;
  std::uint64_t last_row_ = 0;
};

}  // namespace hashbound::detail
