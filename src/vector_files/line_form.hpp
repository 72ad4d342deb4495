#pragma once

// Text whose commas and quotes are not those of CSV, so that it is read in whole lines.

#include <cstddef>
#include <cstdint>
#include <optional>

#include "input/input.hpp"
#include "text_tables/csv_parser.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// The delimiter under which, without quotes, each line is one cell.
inline constexpr char no_delimiter = '\0';

struct line_form {
  /// How many numbers follow the label, as GloVe writes them. 0 if each line is a list in brackets.
  std::size_t numbers = 0;
  /// The rows that the first line promises, as word2vec and fastText write it.
  std::optional<std::uint64_t> promised_rows;
};

/// Looks at the first lines without consuming them. Nothing if they are an ordinary table.
std::optional<line_form> find_line_form(input& text, const read_options& options);

}  // namespace hashbound::detail
