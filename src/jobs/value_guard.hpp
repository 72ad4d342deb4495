#pragma once

#include "table/stored_update.hpp"

namespace hashbound::detail {

/// A dictionary does not know which columns made its values. So puts whose values were not named
/// may have others, or none, and would silently spoil it. This compares how many cells some values
/// of each side have as CSV records, and throws std::invalid_argument if they are clearly unlike.
/// With `only_blanks`, it objects only to puts that have no values at all.
void refuse_unlike_values(const stored_update& update, bool only_blanks);

}  // namespace hashbound::detail
