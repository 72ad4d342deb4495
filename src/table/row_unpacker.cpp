#include "table/row_unpacker.hpp"

#include <array>
#include <cstring>
#include <utility>

#include <hashbound/dictionary/dictionary_builder.hpp>

#include "core/copy_bytes.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {

row_unpacker::row_unpacker(const cell_layout& layout, row_codings codings)
    : codings_(std::move(codings)),
      null_bytes_(codings_.null_bytes(layout)),
      fixed_width_(layout.fixed_width),
      head_width_(layout.head_width()),
      has_repeats_(layout.has_repeats) {
  for (std::size_t at = 0; at < layout.fields.size(); ++at) {
    const column_coding& given = codings_.columns[at];
    column& own = columns_.emplace_back(column{layout.fields[at].type.cell_width(),
                                               layout.places[at],
                                               given.code_bytes(),
                                               given.is_narrowed,
                                               {}});
    if (given.kind == coding_kind::zstd) own.expander.emplace(given.dictionary);
    if (given.kind == coding_kind::plain && own.width != 0) bit_owners_.push_back(at);
  }
}

// These two leave `cell` as it is for a null. A listed cell that is not wanted comes out empty,
// since its list may be on the disk. A narrowed one comes out without the zeros that end it.

[[gnu::always_inline]] inline bool row_unpacker::take_coded(std::size_t at, bool is_wanted,
                                                            std::string_view& value,
                                                            std::string_view& cell) const {
  const column& own = columns_[at];
  if (value.size() < own.code_bytes) return false;
  const std::string_view stored = value.substr(0, own.code_bytes);
  std::size_t code = load_code(stored, own.code_bytes);
  value.remove_prefix(own.code_bytes);
  if (own.is_narrowed) {
    if (code < most_listed(own.code_bytes)) [[likely]] {
      cell = stored;
      return true;
    }
    code -= most_listed(own.code_bytes);
  }
  const code_list& list = codings_.columns[at].list;
  if (code - first_listed_code < list.size()) [[likely]] {
    cell = is_wanted ? list[code - first_listed_code] : "";
    return true;
  }
  if (code != unlisted_code) return code == null_code;
  return own.width == 0 ? take_sized(value, cell) : take_bytes(value, own.width, cell);
}

[[gnu::always_inline]] inline bool row_unpacker::take_cell(std::size_t at, bool is_wanted,
                                                           std::string_view& value,
                                                           formed_cell& cell) const {
  const column& own = columns_[at];
  if (own.code_bytes != 0) return take_coded(at, is_wanted, value, cell.bytes);
  if (own.width != 0) return take_bytes(value, own.width, cell.bytes);
  std::uint64_t number = 0;
  if (!take_size(value, number)) return false;
  if (number == 0) return true;
  if (!own.expander) return take_bytes(value, number - 1, cell.bytes);
  cell.form = static_cast<cell_form>((number - 1) % 3);
  return take_bytes(value, (number - 1) / 3, cell.bytes);
}

/// Removes a row from `value`, and calls visit(field, cell) for its cells until that returns false.
/// A cell of no memory is null, and so are those that `null_bits` then name.
template <class IsWanted, class Visit>
[[gnu::always_inline]] inline bool row_unpacker::walk(std::string_view& value,
                                                      std::string_view& null_bits,
                                                      const IsWanted& is_wanted,
                                                      const Visit& visit) const {
  for (std::size_t at = 0; at < columns_.size(); ++at) {
    formed_cell cell{cell_form::raw, {}};
    if (!take_cell(at, is_wanted(at), value, cell) || !visit(at, cell)) return false;
  }
  if (value.empty() && !codings_.keeps_null_bits) return true;
  return take_bytes(value, null_bytes_, null_bits) && (has_repeats_ || value.empty());
}

std::optional<std::string_view> row_unpacker::take_row(std::string_view& value) const {
  const std::string_view whole = value;
  std::string_view null_bits;
  const auto wants_none = [](std::size_t) { return false; };
  const auto goes_on = [](std::size_t, formed_cell) { return true; };
  if (!walk(value, null_bits, wants_none, goes_on)) return std::nullopt;
  return whole.substr(0, whole.size() - value.size());
}

bool row_unpacker::expand(std::string_view row, expansion& room) const {
  growing_bytes& rows = room.rows;
  const std::size_t start = rows.size();
  std::memset(rows.extend(head_width_), 0, head_width_);
  const auto set_null = [&](std::size_t at) {
    char& bits = rows.data()[start + fixed_width_ + at / 8];
    bits = static_cast<char>(bits | 1 << at % 8);
  };
  const auto is_wanted = [&](std::size_t at) {
    return columns_[at].width != 0 || room.is_skipped.empty() || room.is_skipped[at] == 0;
  };
  const auto put = [&](std::size_t at, formed_cell cell) {
    const column& own = columns_[at];
    if (cell.bytes.data() == nullptr) set_null(at);
    if (own.width != 0) {
      if (!cell.bytes.empty()) copy_bytes(rows.data() + start + own.place, cell.bytes);
      return true;
    }
    if (cell.bytes.data() == nullptr || !is_wanted(at)) {
      *rows.extend(1) = 0;
      return true;
    }
    const std::optional<std::string_view> whole =
        own.expander ? (*own.expander)(cell, room.cell) : cell.bytes;
    if (!whole || rows.size() - start + whole->size() > dictionary_builder::max_value_size) {
      return false;
    }
    char* size = rows.extend(varint_size(whole->size()) + whole->size());
    copy_bytes(put_varint(size, whole->size()), *whole);
    return true;
  };
  std::string_view null_bits;
  if (!walk(row, null_bits, is_wanted, put) || !row.empty()) return false;
  for (std::size_t bit = 0; !null_bits.empty() && bit < bit_owners_.size(); ++bit) {
    if ((null_bits[bit / 8] >> bit % 8 & 1) != 0) set_null(bit_owners_[bit]);
  }
  return true;
}

}  // namespace hashbound::detail
