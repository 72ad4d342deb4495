#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct filter_options {
  /// The columns of a table that hold the key, in place of that in the read_options.
  std::vector<column_wish> keys;
  /// Keep what is not a key.
  bool invert = false;
  /// Append the value of each key, or the cells of each of its rows.
  bool with_values = false;
  /// Write backslashes, tabs and line breaks in what is appended as backslash escapes.
  bool escape = false;
  /// Put an apostrophe before a value in a table that a spreadsheet would run as a formula.
  bool escape_formulas = false;
  /// See row_finder::follow().
  bool follow = false;
};

/// Writes the lines of the file at `path` that are keys of what open_records() gave. With any
/// option for tables, it writes the header and the rows whose key cells make one. Returns whether
/// any line or row was kept.
///
/// Answers are written whenever the input pauses. Throws as record_reader does.
bool filter(dictionary& keys, const std::string& path, const read_options& reading,
            const filter_options& options, const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
