#pragma once

// The records that one partition of a table sends to one shard. A batch is never stored.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "core/copy_bytes.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {

/// Each record is three varints (the step from the last row, the sizes), the key and the value.
class shard_batch {
 public:
  /// Rows must not decrease.
  void add(std::string_view key, std::string_view value, std::uint64_t row) {
    const std::size_t most = size_ + 30 + key.size() + value.size();
    if (most > bytes_.size()) bytes_.resize(std::max(most, bytes_.size() * 3 / 2));
    char* next = put_varint(&bytes_[size_], row - last_row_);
    next = put_varint(put_varint(next, key.size()), value.size());
    size_ = static_cast<std::size_t>(copy_bytes(copy_bytes(next, key), value) - bytes_.data());
    last_row_ = row;
  }

  [[nodiscard]] std::string_view bytes() const noexcept { return {bytes_.data(), size_}; }

  /// Calls visit(key, value, row) for each record in what bytes() gave.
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
  std::string bytes_;
  std::size_t size_ = 0;
  std::uint64_t last_row_ = 0;
};

}  // namespace hashbound::detail
