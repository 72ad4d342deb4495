#pragma once

// The first rows of a table, as one guess at its syntax reads them.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "formats/csv_parser.hpp"
#include "formats/input.hpp"
#include "formats/read_options.hpp"

namespace hashbound::detail {

struct sample_row {
  /// The bytes and the line ends before the row.
  std::size_t offset;
  std::uint64_t line_ends;
  std::size_t cells;
  /// The cells up to the last that is not empty.
  std::size_t used;
  bool follows_blank;
  bool has_number;
  /// An empty cell lies between two that are not, as under a merged heading.
  bool has_gap;
  /// It holds all the names that --key and --value give, and they give some.
  bool has_wanted_names;
};

struct sample {
  /// Reads on until the window holds the sample, which does not depend on how the bytes arrive.
  sample(input& text, csv_syntax guess, const read_options& options);

  csv_syntax syntax;
  /// Without the blank ones.
  std::vector<sample_row> rows;
  /// Why the sample ends early, or `complete`.
  row_status fault = row_status::complete;
  bool has_doubled_quotes = false;
  /// The most common number of cells.
  std::size_t width = 0;
  /// The row at which the table starts: title rows come before it.
  std::size_t start = 0;
  /// How many rows from there on have as many cells as that one, apart from empty last cells.
  std::size_t fitting = 0;

  [[nodiscard]] bool all_fit() const noexcept {
    return fault == row_status::complete && start + fitting == rows.size();
  }

 private:
  void read_rows(input& text, const read_options& options);
  void find_start(const read_options& options);
};

}  // namespace hashbound::detail
