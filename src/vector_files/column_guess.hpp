#pragma once

// Tells coordinates from labels where the user has not chosen.

#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "vector_files/cell_kinds.hpp"
#include "vector_files/vector_columns.hpp"

namespace hashbound::detail {

/// The start of a table of vectors.
struct column_evidence {
  /// The first rows of data that have `width` cells. There is at least one.
  std::vector<cell_list> rows;
  std::size_t width = 0;
  bool has_header = false;
  /// From the header alone, and not from one that only numbers the columns.
  std::span<const std::string> names;
  /// The columns at the left to which the header gives no name.
  std::size_t unnamed = 0;
  /// The lines are a word and then numbers.
  bool is_labelled = false;
};

/// The columns that are coordinates. `note` is told of those that are left out, and of those that
/// perhaps should be. Throws source_error if there is no telling.
column_places guess_coordinates(const column_evidence& table,
                                const std::function<void(const std::string&)>& note);

/// The columns of plain numbers that do not look like labels.
column_places plain_columns(const column_evidence& table);

}  // namespace hashbound::detail
