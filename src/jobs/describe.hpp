#pragma once

#include <string>

#include <hashbound/dictionary/dictionary.hpp>
#include <hashbound/geometry/neighbour_index.hpp>

namespace hashbound::detail {

/// The sizes of what open_records() gave, and a table's schema: as a line for each fact, or as one
/// JSON object. Both are safe to show on a terminal. Throws format_error.
std::string describe(const dictionary& records, bool as_json);
/// The same for an index that was opened.
std::string describe(const neighbour_index& index, bool as_json);

/// As the flag has it.
const char* name_of(metric kind);

}  // namespace hashbound::detail
