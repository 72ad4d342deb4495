#pragma once

// Integers, floats and decimals as text. Each function is that of cell_text.hpp for these types.

#include <string>
#include <string_view>

#include "table/cell_text.hpp"

namespace hashbound::detail {

void append_numeric(std::string& text, const column_type& type, std::string_view cell);

/// `cell` has room for the type's width.
fit parse_numeric(const column_type& type, std::string_view text, char* cell);

}  // namespace hashbound::detail
