#pragma once

#include <string>

#include <hashbound/dictionary/dictionary.hpp>

namespace hashbound::detail {

/// The sizes of what open_records() gave, and a table's schema: as a line for each fact, or as one
/// JSON object. Both are safe to show on a terminal. Throws format_error.
std::string describe(const dictionary& records, bool as_json);

}  // namespace hashbound::detail
