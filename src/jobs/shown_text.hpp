#pragma once

// Users' text on a terminal, where two different cells must not look alike.

#include <cstddef>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// The cell as it is, or in quotes if it is empty or holds more than visible characters. Within
/// quotes, a backslash escapes quotes, backslashes, control characters and invisible characters.
std::string shown_cell(std::string_view cell);

/// The columns of a terminal that UTF-8 without control characters takes.
std::size_t shown_width(std::string_view text);

}  // namespace hashbound::detail
