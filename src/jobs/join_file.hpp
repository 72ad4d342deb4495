#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

#include "table/join.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct join_options {
  /// The input's columns that hold the key. By default, those with the names of the table's keys.
  std::vector<column_wish> on;
  join_kind how = join_kind::left;
  /// The table's columns that are appended. By default, all.
  std::optional<std::vector<std::string>> columns;
  /// Put an apostrophe before a cell that a spreadsheet would run as a formula.
  bool escape_formulas = false;
  /// 0 uses every processor. Neither the output nor an error depends on it.
  unsigned threads = 0;
};

/// Writes, as CSV with a header, the join of the CSV, TSV or JSON Lines at `path` with what
/// open_records() gave. Rows keep their order, and are written whenever the input pauses. Before an
/// error, all rows above its line are written. `write` and the notes are called on this thread.
///
/// Cost: memory for some thousand rows a thread. Throws as record_reader does.
void join_file(const dictionary& records, const std::string& path, const read_options& reading,
               const join_options& options, const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
