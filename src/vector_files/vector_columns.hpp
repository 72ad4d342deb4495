#pragma once

// Which columns of a file are coordinates, and in what order.

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "geometry/column_names.hpp"

namespace hashbound::detail {

/// Columns, counted from 0.
using column_places = std::vector<std::size_t>;

/// What became of a file's columns.
struct column_report {
  /// Of those that were read.
  column_names read;
  std::size_t dimension = 0;
  /// --columns did not fit the file, which was read as if without it.
  bool ignored_list = false;
};

struct column_request {
  /// The text of --columns, or empty.
  std::string list;
  /// The list is meant for two files, and one of them may hold just the chosen columns.
  bool may_ignore_list = false;
  /// The file that this one will be compared with. Its names come before the list.
  column_report model;
};

/// The columns that a request chooses, or nothing if it leaves the choice open. Sets
/// `report.ignored_list`. Throws source_error.
std::optional<column_places> requested_columns(const column_request& request,
                                               const column_names& header, std::size_t width,
                                               column_report& report);

/// The columns below `width` that are not among `places`.
column_places other_columns(const column_places& places, std::size_t width);

/// As in `column 1` and `columns "id", "name"`.
std::string columns_text(const column_places& places, std::span<const std::string> names);

/// The flag that chooses these columns, which are in their order, as in `--columns 2-4,6`.
std::string columns_flag(const column_places& places, std::span<const std::string> names);

/// What to tell the user if two files were read by place although both name their columns.
std::optional<std::string> doubt_about_names(const column_names& points,
                                             const column_names& queries);

}  // namespace hashbound::detail
