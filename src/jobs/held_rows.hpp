#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "table/column_builder.hpp"
#include "text_tables/json_object.hpp"

namespace hashbound::detail {

/// Copies of rows and of their keys' cells, which wait to be looked up together while the input's
/// window moves on.
class held_rows {
 public:
  /// The cells of a key come before their row.
  void add_key(std::string_view cell) {
    copy_bytes(key_bytes_.extend(cell.size()), cell);
    key_sizes_.push_back(cell.size());
  }

  void add_key(const json_cell& cell) {
    if (cell.kind > json_kind::null) return add_key(cell.text);
    key_sizes_.push_back(null_size);
  }

  void add_row(std::string_view written, std::uint64_t line) {
    copy_bytes(row_bytes_.extend(written.size()), written);
    rows_.push_back({row_bytes_.size(), line});
  }

  [[nodiscard]] std::size_t size() const noexcept { return rows_.size(); }
  [[nodiscard]] std::size_t bytes() const noexcept { return row_bytes_.size(); }
  /// Enough to make a lookup worth its start, and few enough that the processor still knows the
  /// pages of their matches when it comes back to them.
  [[nodiscard]] bool is_full() const noexcept { return size() == 512 || bytes() >= 1 << 17; }

  [[nodiscard]] std::string_view row(std::size_t at) const noexcept {
    const std::size_t start = at == 0 ? 0 : rows_[at - 1].end;
    return {row_bytes_.data() + start, rows_[at].end - start};
  }
  [[nodiscard]] std::uint64_t line(std::size_t at) const noexcept { return rows_[at].line; }

  /// As row_finder takes them. Valid until the next change.
  std::span<const std::string_view> keys() {
    keys_.resize(key_sizes_.size());
    const char* next = key_bytes_.data();
    for (std::size_t at = 0; at < keys_.size(); ++at) {
      keys_[at] =
          key_sizes_[at] == null_size ? std::string_view{} : std::string_view{next, key_sizes_[at]};
      next += keys_[at].size();
    }
    return keys_;
  }

  void clear() noexcept {
    key_bytes_.clear();
    key_sizes_.clear();
    row_bytes_.clear();
    rows_.clear();
  }

 private:
  static constexpr std::size_t null_size = ~std::size_t{0};

  struct entry {
    std::size_t end;
    std::uint64_t line;
  };

  growing_bytes key_bytes_;
  std::vector<std::size_t> key_sizes_;
  std::vector<std::string_view> keys_;
  growing_bytes row_bytes_;
  std::vector<entry> rows_;
};

}  // namespace hashbound::detail
