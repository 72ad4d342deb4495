#pragma once

#include <vector>

#include "table/column_type.hpp"
#include "text_tables/json_lines.hpp"

namespace hashbound::detail {

/// What the first lines of JSON Lines say of one member.
struct json_type {
  /// bool, int64, uint64 or float64 if that holds all the values, and otherwise string.
  column_type type = text_type();
  /// That of the first value that is not null, if there is one.
  json_kind kind = json_kind::missing;
};

/// One for each of the reader's names.
std::vector<json_type> infer_json_types(json_lines_reader& reader);

/// Whether the text of a number is an integer that a float64 would round.
bool is_rounded_integer(std::string_view number);

/// Whether a JSON number has neither a point nor an exponent.
bool is_written_whole(std::string_view number);

}  // namespace hashbound::detail
