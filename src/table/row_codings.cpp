#include "table/row_codings.hpp"

#include <array>

#include <hashbound/core/error.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {
namespace {

void append_sized_piece(std::string& bytes, std::string_view piece) {
  std::array<char, 10> size{};
  bytes.append(size.data(), put_varint(size.data(), piece.size())).append(piece);
}

}  // namespace

std::string row_codings::bytes() const {
  std::string all(1, keeps_null_bits ? '\1' : '\0');
  for (const column_coding& own : columns) all += static_cast<char>(own.kind);
  for (const column_coding& own : columns) {
    if (own.kind == coding_kind::zstd) append_sized_piece(all, own.dictionary);
    if (own.code_bytes() == 0) continue;
    all += bytes_of(static_cast<std::uint16_t>(own.list.size()));
    for (const std::string& cell : own.list) append_sized_piece(all, cell);
  }
  return all;
}

row_codings row_codings::from_bytes(std::string_view bytes, const cell_layout& layout,
                                    std::string_view name) {
  const auto require = [name](bool holds) {
    if (!holds) throw_damaged(name, "its codings do not fit its schema");
  };
  const auto require_known = [name](bool holds) {
    if (holds) return;
    throw format_error{escaped(name) +
                       ": the file uses a compression that is newer than this release: upgrade "
                       "hashbound"};
  };
  require(bytes.size() > layout.fields.size() && !layout.fields.empty());
  require_known(load<std::uint8_t>(bytes.data()) <= 1);
  row_codings codings{std::vector<column_coding>(layout.fields.size()), bytes[0] == 1};
  require(codings.keeps_null_bits || !layout.has_repeats);
  for (std::size_t at = 0; at < layout.fields.size(); ++at) {
    codings.columns[at].kind = load<coding_kind>(&bytes[1 + at]);
    require_known(codings.columns[at].kind <= coding_kind::zstd);
  }
  bytes.remove_prefix(1 + layout.fields.size());
  for (std::size_t at = 0; at < layout.fields.size(); ++at) {
    column_coding& own = codings.columns[at];
    const column_type& type = layout.fields[at].type;
    std::string_view piece;
    if (own.kind == coding_kind::zstd) {
      require(type.is_variable() && take_sized(bytes, piece));
      own.dictionary = piece;
    }
    if (own.code_bytes() == 0) continue;
    require(bytes.size() >= 2);
    const std::size_t count = load<std::uint16_t>(bytes.data());
    bytes.remove_prefix(2);
    require(count <= most_listed(own.code_bytes()));
    while (own.list.size() < count) {
      require(take_sized(bytes, piece) &&
              (type.is_variable() || piece.size() == type.cell_width()));
      own.list.emplace_back(piece);
    }
  }
  return codings;
}

std::size_t row_codings::null_bytes(const cell_layout& layout) const noexcept {
  std::size_t bits = 0;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (columns[at].kind == coding_kind::plain && !layout.fields[at].type.is_variable()) ++bits;
  }
  return divide_up(bits, 8);
}

}  // namespace hashbound::detail
