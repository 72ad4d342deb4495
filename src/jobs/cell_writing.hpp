#pragma once

// Typed cells as CSV and as JSON. No type here is a categorical.

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "jobs/formula_guard.hpp"
#include "table/schema.hpp"

namespace hashbound::detail {

/// The bytes of a cell, or nothing for a null.
using nullable_cell = std::optional<std::string_view>;

/// Whether the text of such cells is up to the user, so that it may need quotes or be a formula.
inline bool has_free_text(const column_type& type) noexcept {
  return type.kind >= type_kind::text && type.kind != type_kind::uuid;
}

/// The text of a cell, which may lie in `room`. That of a null is empty.
std::string_view text_of_cell(const column_type& type, nullable_cell cell, std::string& room);

/// Appends text as a cell of CSV. An empty one is written "", which tells it from a null.
void append_csv_text(std::string& row, std::string_view text, formula_guard& formulas);
void append_csv_value(std::string& row, const column_type& type, nullable_cell cell,
                      formula_guard& formulas);
/// Appends one cell for each field, with commas between them.
void append_csv_record(std::string& row, std::span<const field> fields,
                       std::span<const nullable_cell> cells, formula_guard& formulas);

/// The text in `room`, with \\, \t, \n and \r for those bytes, as PostgreSQL's text format and jq's
/// @tsv have it.
std::string_view with_backslashes(std::string_view text, std::string& room);

/// Requires UTF-8. Also escapes the control characters that JSON allows and a terminal obeys.
void append_json_string(std::string& json, std::string_view text);
/// Appends "name":value for each field, with commas between them.
void append_json_members(std::string& json, std::span<const field> fields,
                         std::span<const nullable_cell> cells);

}  // namespace hashbound::detail
