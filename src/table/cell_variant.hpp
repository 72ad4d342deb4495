#pragma once

// Between columns and the cells of the public interface.

#include <cstddef>
#include <string>

#include <hashbound/table/table_row.hpp>

#include "table/cast.hpp"
#include "table/schema.hpp"

namespace hashbound::detail {

table_cell cell_at(const column& cells, std::size_t row);

/// Sets `bytes` to those of a cell in the type of `own`, or of its categories. Returns false for a
/// null. Throws std::invalid_argument.
bool stored_bytes(const table_cell& cell, const field& own, if_beyond rule, std::string& bytes);

}  // namespace hashbound::detail
