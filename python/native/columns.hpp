#pragma once

#include <string_view>
#include <vector>

#include "support.hpp"
#include "table/column.hpp"

namespace hashbound::python {

/// Python's Column.
struct typed_column {
  detail::chunked_column chunks;
};

std::vector<detail::chunked_column> chunks_of(const std::vector<typed_column>& columns);
std::vector<typed_column> typed_columns(std::vector<detail::column> columns);

/// A bool, an int, a float, a str, bytes or a list. A date or a timestamp is its count, a decimal
/// its text and a UUID its bytes. Requires a valid cell, of a type that is no categorical.
nb::object cell_object(const detail::column_type& type, std::string_view cell);

}  // namespace hashbound::python
