#pragma once

// The first rows of a table, as one guess at its syntax reads them.

#include <cstddef>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "text_tables/csv_parser.hpp"
#include "text_tables/header_search.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct sample {
  /// Reads on until the window holds the sample, which does not depend on how the bytes arrive.
  /// The rest of the syntax is what the options say.
  sample(input& text, char delimiter, bool quotes, const read_options& options);

  csv_syntax syntax;
  /// Without the blank ones.
  std::vector<row_traits> rows;
  /// Why the sample ends early, or `complete`.
  row_status fault = row_status::complete;
  bool has_doubled_quotes = false;
  /// Some stand in a row of one line, where no stray quote can have brought them into a cell.
  bool shows_escaping = false;
  /// Quotes join lines.
  bool has_row_of_several_lines = false;
  bool has_escaped_line_end = false;
  /// A cell is one quote and nothing else.
  bool has_lone_quote = false;
  /// The most common number of cells, or the greatest if short rows have no header to go by.
  std::size_t width = 0;
  /// The row at which the table starts: title rows come before it.
  std::size_t start = 0;
  /// How many rows from there on have as many cells as that one, apart from empty last cells.
  std::size_t fitting = 0;

  [[nodiscard]] bool all_fit() const noexcept {
    return fault == row_status::complete && start + fitting == rows.size();
  }

  /// The start of each cell from the row `start` on, for as many columns as judging a header needs.
  [[nodiscard]] cell_grid table_cells(const input& text) const;
  /// The rows above `start`, each with commas between its cells.
  [[nodiscard]] std::vector<std::string> titles(const input& text) const;

 private:
  bool add(const csv_row& row, std::size_t offset, std::uint64_t line_ends, bool follows_blank,
           const read_options& options);
  void read_rows(input& text, const read_options& options);
};

}  // namespace hashbound::detail
