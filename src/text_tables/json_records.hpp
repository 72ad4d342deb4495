#pragma once

#include "input/input.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Gives `sink` the key and the value of each object of JSON Lines. Without --value, the value is
/// the whole line. Throws format_error.
void read_json_records(input& text, const read_options& options, const record_sink& sink);

}  // namespace hashbound::detail
