#include "table/row_packer.hpp"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "core/frame.hpp"
#include "core/varint.hpp"
#include "table/cell_numbering.hpp"
#include "table/zstd_cells.hpp"

namespace hashbound::detail {
namespace {

/// What all packers of a file share.
struct packing_tables {
  packing_tables(cell_layout cells, const row_codings& codings, std::string called)
      : layout(std::move(cells)),
        name(std::move(called)),
        null_bytes(codings.null_bytes(layout)),
        keeps_null_bits(codings.keeps_null_bits),
        columns(codings.columns.size()) {
    for (std::size_t at = 0; at < columns.size(); ++at) {
      const column_coding& given = codings.columns[at];
      column& own = columns[at];
      own.code_bytes = given.code_bytes();
      if (given.kind == coding_kind::zstd) own.compressor.emplace(given.dictionary);
      if (own.code_bytes == 0 || given.is_narrowed) continue;
      own.list.emplace();
      for (std::size_t code = 0; code < given.list.size(); ++code) own.list->add(given.list[code]);
    }
  }

  struct column {
    std::size_t code_bytes = 0;
    /// Nothing if it has no codes, or is narrowed.
    std::optional<cell_numbering> list;
    std::optional<cell_compressor> compressor;
  };

  cell_layout layout;
  std::string name;
  std::size_t null_bytes;
  bool keeps_null_bits;
  std::vector<column> columns;
};

class row_packer {
 public:
  explicit row_packer(std::shared_ptr<const packing_tables> tables)
      : tables_(std::move(tables)), cells_(tables_->columns.size()) {}

  std::string_view pack_next(std::string_view& value) {
    const cell_layout& layout = tables_->layout;
    const std::optional<std::string_view> row = layout.take_row(value);
    if (!row) throw_damaged(tables_->name, "a row does not fit the schema");
    layout.split(*row, cells_);
    packed_.clear();
    null_bits_.assign(tables_->null_bytes, '\0');
    bool has_bits = tables_->keeps_null_bits;
    std::size_t bit = 0;
    for (std::size_t at = 0; at < cells_.size(); ++at) {
      const packing_tables::column& own = tables_->columns[at];
      const std::size_t width = layout.fields[at].type.cell_width();
      const std::optional<std::string_view>& cell = cells_[at];
      if (own.list) {
        put_code(*own.list, own.code_bytes, cell, width == 0);
      } else if (own.code_bytes != 0) {
        put_narrowed(own.code_bytes, cell);
      } else if (width == 0) {
        put_varying(own, cell);
      } else {
        cell ? packed_.append(*cell) : packed_.append(width, '\0');
        if (!cell) null_bits_[bit / 8] = static_cast<char>(null_bits_[bit / 8] | 1 << bit % 8);
        has_bits |= !cell;
        ++bit;
      }
    }
    if (has_bits) packed_ += null_bits_;
    return packed_;
  }

 private:
  void put_code(const cell_numbering& list, std::size_t code_bytes,
                const std::optional<std::string_view>& cell, bool varies) {
    const std::optional<std::uint32_t> place = cell ? list.find(*cell) : std::nullopt;
    std::size_t code = cell ? unlisted_code : null_code;
    if (place) code = first_listed_code + *place;
    packed_ += bytes_of(code).substr(0, code_bytes);
    if (!cell || place) return;
    if (varies) append_varint(packed_, cell->size());
    packed_ += *cell;
  }

  void put_narrowed(std::size_t code_bytes, const std::optional<std::string_view>& cell) {
    const std::optional<std::size_t> own = cell ? narrowed_code(*cell, code_bytes) : std::nullopt;
    const std::size_t code =
        own.value_or(most_listed(code_bytes) + (cell ? unlisted_code : null_code));
    packed_ += bytes_of(code).substr(0, code_bytes);
    if (cell && !own) packed_ += *cell;
  }

  void put_varying(const packing_tables::column& own, const std::optional<std::string_view>& cell) {
    if (!cell) return append_varint(packed_, 0);
    if (!own.compressor) {
      append_varint(packed_, 1 + cell->size());
      packed_ += *cell;
      return;
    }
    const auto [form, bytes] = (*own.compressor)(*cell, room_);
    append_varint(packed_, 1 + 3 * bytes.size() + static_cast<std::size_t>(form));
    packed_ += bytes;
  }

  std::shared_ptr<const packing_tables> tables_;
  std::vector<std::optional<std::string_view>> cells_;
  cell_compressor::workspace room_;
  std::string packed_;
  std::string null_bits_;
};

}  // namespace

file_packing packing_for(const cell_layout& layout, const row_codings& codings,
                         const std::string& name) {
  return {
      codings.section(),
      [tables = std::make_shared<const packing_tables>(layout, codings, name)]() -> value_packer {
        return [packer = std::make_shared<row_packer>(tables)](std::string_view& value) {
          return packer->pack_next(value);
        };
      }};
}

}  // namespace hashbound::detail
