#include "table/cell_variant.hpp"

#include <algorithm>
#include <type_traits>

#include "core/frame.hpp"
#include "core/text.hpp"
#include "table/cell_numbers.hpp"
#include "table/cell_text.hpp"
#include "table/column_builder.hpp"

namespace hashbound::detail {
namespace {

template <class Number>
table_cell numbers_in(const column_type& type, std::string_view cell) {
  const auto number_at = [&](std::size_t at) {
    if constexpr (std::is_same_v<Number, double>) {
      return real_in(type, cell.data() + at);
    } else {
      return static_cast<Number>(integer_in(type, cell.data() + at));
    }
  };
  if (!type.is_list()) return number_at(0);
  std::vector<Number> numbers;
  for (std::size_t at = 0; at < cell.size(); at += type.width) numbers.push_back(number_at(at));
  return numbers;
}

/// The type that a cell has of itself, and its bytes.
struct own_form {
  void operator()(std::monostate /*null*/) {}

  void operator()(const std::string& text) {
    type = text_type();
    bytes = text;
  }

  template <class Number>
  void operator()(const std::vector<Number>& numbers) {
    type = type_of<Number>();
    type.list_size = static_cast<std::uint32_t>(std::min(numbers.size(), widest_row + 1));
    bytes = {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
  }

  template <class Number>
  void operator()(const Number& number) {
    type = type_of<Number>();
    bytes = bytes_of(number);
  }

  template <class Number>
  static column_type type_of() {
    if constexpr (std::is_same_v<Number, bool>) return {type_kind::boolean, 1};
    if constexpr (std::is_same_v<Number, double>) return {type_kind::real, 8};
    return {std::is_signed_v<Number> ? type_kind::signed_integer : type_kind::unsigned_integer, 8};
  }

  column_type type = null_type();
  std::string_view bytes;
};

}  // namespace

table_cell cell_at(const column& cells, std::size_t row) {
  const column_type& type = cells.type;
  if (cells.is_null(row)) return {};
  if (type.is_categorical()) return cell_at(*cells.categories, cells.code(row));
  if (type.kind == type_kind::boolean) return cells[row][0] != 0;
  if (type.kind == type_kind::real) return numbers_in<double>(type, cells[row]);
  if (type.kind == type_kind::unsigned_integer && type.width == 8) {
    return numbers_in<std::uint64_t>(type, cells[row]);
  }
  if (type.is_integer() || type.is_time()) return numbers_in<std::int64_t>(type, cells[row]);
  if (type.kind != type_kind::decimal && type.kind != type_kind::uuid)
    return std::string{cells[row]};
  std::string text;
  append_text(text, cells, row);
  return text;
}

bool stored_bytes(const table_cell& cell, const field& own, if_beyond rule,
                  std::string& bytes) try {
  own_form form;
  std::visit(form, cell);
  const column_type type = own.type.is_categorical() ? own.type.element() : own.type;
  if (form.type.kind == type_kind::null) return false;
  if (form.type.kind == type_kind::text && type.is_binary() &&
      (type.kind != type_kind::uuid || form.bytes.size() == 16)) {
    form.type = bytes_type();
  }
  const bool is_text = form.type.is_variable();
  // A number is no key of a table of texts, though a cast would spell it.
  if ((!is_text && (form.bytes.empty() || type.is_variable())) ||
      (is_text && form.bytes.empty() && !type.is_variable() && !type.is_binary())) {
    throw type_mismatch{"the column " + in_quotes(own.name) + " is " + type.name() +
                        ", and the cell is " + (form.bytes.empty() ? "empty" : form.type.name())};
  }
  if (form.type == type) {
    bytes = form.bytes;
    return true;
  }
  column_builder one{form.type};
  one.add(form.bytes);
  const column made = cast(one.finish(), type, rule, own.name);
  bytes = made[0];
  return !made.is_null(0);
} catch (const cell_error& fault) {
  throw std::invalid_argument{fault.cause()};
}

}  // namespace hashbound::detail
