#include "table/key_layout.hpp"

#include "core/frame.hpp"
#include "core/varint.hpp"
#include "table/cell_layout.hpp"
#include "table/cell_text.hpp"

namespace hashbound::detail {

key_layout::key_layout(const table_schema& schema) : has_mark_(schema.has_positions) {
  for (const field& key : schema.keys) widths_.push_back(key.type.cell_width());
}

void key_layout::encode(std::span<const column> columns, std::span<std::string_view> keys,
                        growing_bytes& room) const {
  if (columns.size() == 1 && !has_mark_) {
    // A copy, which the compiler need not read again after each key that it writes.
    const column cells = columns[0];  // NOLINT(performance-unnecessary-copy-initialization)
    for (std::size_t row = 0; row < keys.size(); ++row) keys[row] = cells[row];
    return;
  }
  std::size_t most = keys.size();
  for (const column& cells : columns) {
    most += cells.byte_count() + (cells.width == 0 ? 10 * keys.size() : 0);
  }
  room.clear();
  char* next = room.extend(most);
  for (std::size_t row = 0; row < keys.size(); ++row) {
    const char* start = next;
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const std::string_view cell = columns[at][row];
      if (widths_[at] == 0 && at + 1 < columns.size()) next = put_varint(next, cell.size());
      next = copy_bytes(next, cell);
    }
    if (has_mark_) *next++ = row_mark;
    keys[row] = {start, next};
  }
}

bool key_layout::split(std::string_view key, std::span<std::string_view> cells) const noexcept {
  if (has_mark_ && !key.ends_with(row_mark)) return false;
  key.remove_suffix(has_mark_ ? 1 : 0);
  for (std::size_t at = 0; at < widths_.size(); ++at) {
    if (widths_[at] == 0 && at + 1 < widths_.size()) {
      if (!take_sized(key, cells[at])) return false;
      continue;
    }
    const std::size_t size = widths_[at] == 0 ? key.size() : widths_[at];
    if (size > key.size()) return false;
    cells[at] = key.substr(0, size);
    key.remove_prefix(size);
  }
  return key.empty();
}

std::array<char, 7> key_layout::position_key(std::uint64_t position) noexcept {
  std::array<char, 7> key{};
  bytes_of(position).copy(key.data(), key.size() - 1);
  key.back() = position_mark;
  return key;
}

std::string key_text(const table_schema& schema, std::string_view key) {
  std::vector<std::string_view> cells(schema.keys.size());
  if (!key_layout{schema}.split(key, cells)) return std::string{key};
  std::string text;
  for (std::size_t at = 0; at < cells.size(); ++at) {
    std::string cell;
    append_text(cell, schema.keys[at].type, cells[at]);
    if (at != 0) text += ',';
    if (cells.size() == 1 || cell.find_first_of(",\"\r\n") == std::string::npos) {
      text += cell;
      continue;
    }
    text += '"';
    for (const char byte : cell) text.append(byte == '"' ? 2 : 1, byte);
    text += '"';
  }
  return text;
}

}  // namespace hashbound::detail
