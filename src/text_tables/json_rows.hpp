#pragma once

// The objects of JSON Lines as the rows that `same` and `digest` take. A row depends on its own
// object alone, so neither the order of lines nor their division into files can change it.

#include <functional>
#include <span>
#include <string_view>

#include "input/input.hpp"
#include "text_tables/json_lines.hpp"
#include "text_tables/row_reader.hpp"

namespace hashbound::detail {

using json_row_sink = std::function<void(std::span<const std::string_view>, const json_line&)>;

/// Throws format_error.
json_findings read_json_rows(input& text, const read_options& options, row_form form,
                             const json_row_sink& sink);

/// Gives each object with its own members. Throws format_error.
void read_json_cells(input& text, const read_options& options, const row_reader::cells_sink& sink);

}  // namespace hashbound::detail
