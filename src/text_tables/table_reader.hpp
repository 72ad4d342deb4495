#pragma once

#include "input/input.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Throws format_error for a fault in the choice of columns, with the line of the header.
[[noreturn]] void refuse_columns(const input& text, const table_shape& shape,
                                 const std::string& cause);

/// Warns if a space follows each delimiter.
void doubt_spaced_cells(const input& text, const table_shape& shape, const read_options& options);

/// The key's and the value's columns of a table that read_table_start() has begun. Throws
/// format_error.
column_choice choose_columns(const input& text, const table_shape& shape,
                             const read_options& options, column_chooser& chooser);

/// Gives `sink` the key and the value of each row of a CSV or TSV table. Throws format_error.
void read_table(input& text, text_format format, const read_options& options,
                column_chooser& chooser, const record_sink& sink);

/// Gives `sink` each row after read_table_start(), with shape.cells cells, or more where short
/// rows have no header. Returns the number of rows of empty cells, which it skips. Throws
/// format_error.
std::uint64_t read_cells(input& text, const table_shape& shape, const read_options& options,
                         const std::function<void(const csv_row&)>& sink);

}  // namespace hashbound::detail
