#pragma once

// The cells of a row whose syntax is not plain. They are copied a byte at a time, so that the
// parser of plain rows needs to know nothing of backslashes, padding or runs of spaces.

#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {

/// Fills the cells of `row` from the text at `next`, which it leaves on the row's line end.
/// `end` points at the line feed of the window's padding.
row_status parse_loose_cells(csv_row& row, const char*& next, const char* end,
                             const csv_syntax& syntax);

}  // namespace hashbound::detail
