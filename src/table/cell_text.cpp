#include "table/cell_text.hpp"

#include <algorithm>
#include <charconv>

#include "core/text.hpp"
#include "table/number_text.hpp"
#include "table/time_text.hpp"

namespace hashbound::detail {
namespace {

/// As in PostgreSQL, it starts bytes that are written in hexadecimal.
constexpr std::string_view hex_mark = "\\x";

void append_hex(std::string& text, std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  for (const char byte : bytes) text += {digits[byte >> 4 & 15], digits[byte & 15]};
}

bool parse_hex(std::string_view text, std::string& bytes) {
  bytes.clear();
  for (; text.size() >= 2; text.remove_prefix(2)) {
    unsigned byte = 0;
    if (std::from_chars(text.data(), text.data() + 2, byte, 16).ptr != text.data() + 2)
      return false;
    bytes += static_cast<char>(byte);
  }
  return text.empty();
}

void append_binary(std::string& text, const column_type& type, std::string_view cell) {
  if (type.kind == type_kind::uuid) {
    append_hex(text, cell.substr(0, 4));
    for (const std::size_t at : {4U, 6U, 8U, 10U})
      append_hex(text += '-', cell.substr(at, at < 10 ? 2 : 6));
  } else if (type.kind == type_kind::bytes && utf8_prefix(cell) == cell.size() &&
             cell.find('\0') == std::string_view::npos && !cell.starts_with(hex_mark)) {
    text += cell;
  } else {
    append_hex(text += hex_mark, cell);
  }
}

fit parse_uuid(std::string_view text, std::string& cell) {
  if (text.starts_with('{') && text.ends_with('}')) text = text.substr(1, text.size() - 2);
  std::string digits{text};
  if (text.size() == 36 && text[8] == '-' && text[13] == '-' && text[18] == '-' &&
      text[23] == '-') {
    std::erase(digits, '-');
  }
  return digits.size() == 32 && parse_hex(digits, cell) ? fit::exact : fit::malformed;
}

fit parse_binary(const column_type& type, std::string_view text, std::string& cell) {
  const bool is_fixed = type.kind == type_kind::fixed_bytes;
  const bool is_hex = text.starts_with(hex_mark)
                          ? parse_hex(text.substr(hex_mark.size()), cell)
                          : is_fixed && text.size() == 2 * type.width && parse_hex(text, cell);
  if (!is_hex) cell = text;
  return !is_fixed || cell.size() == type.width ? fit::exact : fit::beyond;
}

fit parse_truth(std::string_view text, char* cell) {
  const std::string word = ascii_lower(text.substr(0, 6));
  const bool is_true = word == "true" || word == "t" || word == "1" || word == "yes";
  *cell = is_true ? 1 : 0;
  const bool is_false = word == "false" || word == "f" || word == "0" || word == "no";
  return is_true || is_false ? fit::exact : fit::malformed;
}

fit parse_list(const column_type& type, std::string_view text, char* cell) {
  if (!text.starts_with('[') || !text.ends_with(']')) return fit::malformed;
  text = text.substr(1, text.size() - 2);
  if (std::ranges::count(text, ',') + 1 != type.list_size) return fit::malformed;
  const column_type element = type.element();
  fit worst = fit::exact;
  for (std::size_t at = 0; at < type.list_size && worst != fit::malformed; ++at) {
    const std::size_t end = std::min(text.find(','), text.size());
    std::string_view item = trimmed(text.substr(0, end));
    // JSON has no NaN and no infinity, so they are written as strings.
    if (item.size() > 2 && item.starts_with('"') && item.ends_with('"')) {
      item = item.substr(1, item.size() - 2);
    }
    worst = std::max(worst, parse_numeric(element, item, cell + at * type.width));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return worst;
}

bool may_have_padding(std::string_view text) {
  const auto is_plain = [](char byte) { return byte > ' ' && byte < 127; };
  return text.empty() || !is_plain(text.front()) || !is_plain(text.back());
}

}  // namespace

void append_text(std::string& text, const column_type& type, std::string_view cell) {
  if (type.kind == type_kind::text) {
    text += cell;
  } else if (type.is_list()) {
    for (std::size_t at = 0; at < cell.size(); at += type.width) {
      append_numeric(text += at == 0 ? '[' : ',', type, cell.substr(at, type.width));
    }
    text += ']';
  } else if (type.kind == type_kind::boolean) {
    text += cell[0] != 0 ? "true" : "false";
  } else if (type.is_time()) {
    append_time(text, type, cell);
  } else if (type.is_binary()) {
    append_binary(text, type, cell);
  } else {
    append_numeric(text, type, cell);
  }
}

void append_text(std::string& text, const column& cells, std::size_t row) {
  if (cells.type.is_categorical()) return append_text(text, *cells.categories, cells.code(row));
  append_text(text, cells.type, cells[row]);
}

fit parse_cell(const column_type& type, std::string_view text, std::string& cell) {
  if (type.kind == type_kind::text) {
    cell = text;
    return is_valid_cell(type, text) ? fit::exact : fit::malformed;
  }
  if (type.is_binary() && type.kind != type_kind::uuid) return parse_binary(type, text, cell);
  if (may_have_padding(text)) text = trimmed(text);
  if (type.kind == type_kind::uuid) return parse_uuid(text, cell);
  cell.resize(type.cell_width());
  if (type.is_list()) return parse_list(type, text, cell.data());
  if (type.kind == type_kind::boolean) return parse_truth(text, cell.data());
  return type.is_time() ? parse_time(type, text, cell.data())
                        : parse_numeric(type, text, cell.data());
}

}  // namespace hashbound::detail
