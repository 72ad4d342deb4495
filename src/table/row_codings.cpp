#include "table/row_codings.hpp"

#include <memory>
#include <optional>
#include <utility>

#include <hashbound/core/error.hpp>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {
namespace {

/// In the file, this is added to the kind of a column whose list is a long_list.
constexpr std::uint8_t long_list_mark = 4;

void append_coding(const column_coding& own, table_section& all) {
  if (own.kind == coding_kind::zstd) append_with_size(all.head, own.dictionary);
  if (own.code_bytes() == 0) return;
  const std::shared_ptr<const column> cells = own.list.whole();
  if (own.list.is_long()) return long_list::append(*cells, all);
  all.head += bytes_of(static_cast<std::uint16_t>(own.list.size()));
  for (std::size_t at = 0; at < own.list.size(); ++at) append_with_size(all.head, (*cells)[at]);
}

/// Takes the parts of the codings from the front of their bytes.
class codings_reader {
 public:
  codings_reader(std::string_view head, shared_bytes tail, std::string_view name)
      : rest_(head), tail_(std::move(tail)), name_(name) {}

  row_codings read(const cell_layout& layout) {
    std::string_view front;
    require(!layout.fields.empty() && take_bytes(rest_, 1 + layout.fields.size(), front));
    require_known(load<std::uint8_t>(front.data()) <= 1);
    row_codings codings{std::vector<column_coding>(layout.fields.size()), front[0] == 1};
    require(codings.keeps_null_bits || !layout.has_repeats);
    std::vector<bool> is_long;
    for (column_coding& own : codings.columns) {
      const auto kind = load<std::uint8_t>(&front[1 + is_long.size()]);
      own.kind = static_cast<coding_kind>(kind & ~long_list_mark);
      is_long.push_back((kind & long_list_mark) != 0);
      require_known(own.kind <= coding_kind::zstd && (!is_long.back() || own.code_bytes() != 0));
    }
    for (std::size_t at = 0; at < layout.fields.size(); ++at) {
      column_coding& own = codings.columns[at];
      const column_type type = listed_type(layout.fields[at].type);
      if (own.kind == coding_kind::zstd) {
        require(type.is_variable());
        own.dictionary = take_piece();
      }
      if (own.code_bytes() == 0) continue;
      own.list = is_long[at] ? code_list{std::make_shared<const long_list>(
                                   rest_, tail_, type, name_, layout.fields[at].name)}
                             : take_short_list(type);
      require(own.list.size() <= most_listed(own.code_bytes()));
    }
    return codings;
  }

 private:
  [[noreturn]] void refuse() const { throw_damaged(name_, "its codings do not fit its schema"); }

  void require(bool holds) const {
    if (!holds) refuse();
  }

  void require_known(bool holds) const {
    if (holds) return;
    throw format_error{escaped(name_) +
                       ": the file uses a compression that is newer than this release: upgrade "
                       "hashbound"};
  }

  std::string_view take_piece() {
    std::string_view piece;
    require(take_sized(rest_, piece));
    return piece;
  }

  code_list take_short_list(const column_type& type) {
    std::string_view count;
    require(take_bytes(rest_, 2, count));
    std::vector<std::string_view> cells;
    while (cells.size() < load<std::uint16_t>(count.data())) cells.push_back(take_piece());
    std::optional<column> made = distinct_cells(type, cells);
    if (!made) refuse();
    return code_list{std::move(*made)};
  }

  std::string_view rest_;
  shared_bytes tail_;
  std::string_view name_;
};

}  // namespace

table_section row_codings::section() const {
  table_section all{std::string(1, keeps_null_bits ? '\1' : '\0'), {}};
  for (const column_coding& own : columns) {
    all.head +=
        static_cast<char>(static_cast<int>(own.kind) + (own.list.is_long() ? long_list_mark : 0));
  }
  for (const column_coding& own : columns) append_coding(own, all);
  return all;
}

row_codings row_codings::from_section(std::string_view head, shared_bytes tail,
                                      const cell_layout& layout, std::string_view name) {
  return codings_reader{head, std::move(tail), name}.read(layout);
}

std::size_t row_codings::null_bytes(const cell_layout& layout) const noexcept {
  std::size_t bits = 0;
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (columns[at].kind == coding_kind::plain && !layout.fields[at].type.is_variable()) ++bits;
  }
  return divide_up(bits, 8);
}

}  // namespace hashbound::detail
