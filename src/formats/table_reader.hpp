#pragma once

#include "formats/columns.hpp"
#include "formats/input.hpp"
#include "formats/read_options.hpp"

namespace hashbound::detail {

/// Gives `sink` the key and the value of each row of a CSV or TSV table. Throws format_error.
void read_table(input& text, text_format format, const read_options& options,
                column_chooser& chooser, const record_sink& sink);

}  // namespace hashbound::detail
