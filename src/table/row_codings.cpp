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

/// The file has one byte for a column's kind and the form of its list: the kind + this * the form.
constexpr int kinds_of_a_form = 4;
/// The form of a narrowed column, which has no list.
constexpr auto no_list = static_cast<list_form>(3);

list_form append_coding(const column_coding& own, table_section& all) {
  if (own.kind == coding_kind::zstd) append_with_size(all.head, own.dictionary);
  if (own.code_bytes() == 0) return list_form::in_head;
  if (own.is_narrowed) return no_list;
  const std::shared_ptr<const column> cells = own.list.whole();
  const list_form form = form_of_list(*cells);
  if (form == list_form::in_head) {
    all.head += bytes_of(static_cast<std::uint16_t>(cells->size));
    for (std::size_t at = 0; at < cells->size; ++at) append_with_size(all.head, (*cells)[at]);
  } else {
    long_list::append(*cells, form, all);
  }
  return form;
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
    std::vector<list_form> forms;
    for (column_coding& own : codings.columns) {
      const auto stored = load<std::uint8_t>(&front[1 + forms.size()]);
      own.kind = static_cast<coding_kind>(stored % kinds_of_a_form);
      forms.push_back(static_cast<list_form>(stored / kinds_of_a_form));
      require_known(forms.back() <= (own.code_bytes() == 0 ? list_form::in_head : no_list));
    }
    for (std::size_t at = 0; at < layout.fields.size(); ++at) {
      column_coding& own = codings.columns[at];
      const column_type type = listed_type(layout.fields[at].type);
      if (own.kind == coding_kind::zstd) {
        require(type.is_variable());
        own.dictionary = take_piece();
      }
      own.is_narrowed = forms[at] == no_list;
      require(!own.is_narrowed || type.cell_width() > own.code_bytes());
      if (own.code_bytes() == 0 || own.is_narrowed) continue;
      own.list = forms[at] == list_form::in_head
                     ? take_short_list(type)
                     : code_list{std::make_shared<const long_list>(rest_, tail_, forms[at], type,
                                                                   name_, layout.fields[at].name)};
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
  table_section all{std::string(1 + columns.size(), '\0'), {}};
  all.head[0] = keeps_null_bits ? '\1' : '\0';
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const auto form = static_cast<int>(append_coding(columns[at], all));
    all.head[1 + at] =
        static_cast<char>(static_cast<int>(columns[at].kind) + kinds_of_a_form * form);
  }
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
