#include "jobs/cell_writing.hpp"

#include "table/cell_text.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {
namespace {

void append_json_escape(std::string& json, unsigned char code) {
  constexpr std::string_view named = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  constexpr std::string_view digits = "0123456789abcdef";
  if (const std::size_t which = named.find(static_cast<char>(code));
      which != std::string_view::npos) {
    json += {'\\', letters[which]};
  } else {
    json += {'\\', 'u', '0', '0', digits[code / 16], digits[code % 16]};
  }
}

/// JSON has no number for NaN and the infinities, so they are strings.
void append_json_scalar(std::string& json, const column_type& type, std::string_view cell) {
  const std::size_t start = json.size();
  append_text(json, type, cell);
  const bool is_bare =
      type.kind == type_kind::real
          ? json.back() <= '9'
          : type.is_integer() || type.kind == type_kind::boolean || type.kind == type_kind::decimal;
  if (is_bare) return;
  json.insert(start, 1, '"');
  json += '"';
}

void append_json_list(std::string& json, const column_type& type, std::string_view cell) {
  const column_type number = type.element();
  for (std::size_t at = 0; at < cell.size(); at += type.width) {
    json += at == 0 ? '[' : ',';
    append_json_scalar(json, number, cell.substr(at, type.width));
  }
  json += ']';
}

void append_json_value(std::string& json, const column_type& type, std::string_view cell) {
  if (type.is_list()) return append_json_list(json, type, cell);
  if (!has_free_text(type)) return append_json_scalar(json, type, cell);
  std::string room;
  append_json_string(json, text_of_cell(type, cell, room));
}

}  // namespace

std::string_view text_of_cell(const column_type& type, nullable_cell cell, std::string& room) {
  if (!cell || type.kind == type_kind::text) return cell.value_or("");
  room.clear();
  append_text(room, type, *cell);
  return room;
}

void append_csv_text(std::string& row, std::string_view text, formula_guard& formulas) {
  if (text.empty()) row += "\"\"";
  append_csv_cell(row, formulas.guarded_unless_number(text));
}

void append_csv_value(std::string& row, const column_type& type, nullable_cell cell,
                      formula_guard& formulas) {
  if (!cell) return;
  if (!type.is_list() && !has_free_text(type)) return append_text(row, type, *cell);
  std::string room;
  append_csv_text(row, text_of_cell(type, cell, room), formulas);
}

void append_csv_record(std::string& row, std::span<const field> fields,
                       std::span<const nullable_cell> cells, formula_guard& formulas) {
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (at != 0) row += ',';
    append_csv_value(row, fields[at].type, cells[at], formulas);
  }
}

std::string_view with_backslashes(std::string_view text, std::string& room) {
  constexpr std::string_view bytes = "\\\t\n\r";
  constexpr std::string_view letters = "\\tnr";
  room.clear();
  for (const char byte : text) {
    const std::size_t which = bytes.find(byte);
    if (which != std::string_view::npos) room += '\\';
    room += which == std::string_view::npos ? byte : letters[which];
  }
  return room;
}

void append_json_string(std::string& json, std::string_view text) {
  json += '"';
  std::size_t done = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const bool is_wide_control =
        byte == 0xc2 && at + 1 < text.size() && static_cast<unsigned char>(text[at + 1]) < 0xa0;
    if (!is_wide_control && byte >= ' ' && byte != '"' && byte != '\\' && byte != 0x7f) continue;
    json += text.substr(done, at - done);
    at += is_wide_control ? 1 : 0;
    append_json_escape(json, static_cast<unsigned char>(text[at]));
    done = at + 1;
  }
  json.append(text.substr(done)) += '"';
}

void append_json_members(std::string& json, std::span<const field> fields,
                         std::span<const nullable_cell> cells) {
  for (std::size_t at = 0; at < fields.size(); ++at) {
    if (at != 0) json += ',';
    append_json_string(json, fields[at].name);
    json += ':';
    if (cells[at]) {
      append_json_value(json, fields[at].type, *cells[at]);
    } else {
      json += "null";
    }
  }
}

}  // namespace hashbound::detail
