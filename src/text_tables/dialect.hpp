#pragma once

// Finds out from its first rows how a table is written. docs/input.md gives the rules.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "text_tables/csv_parser.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct table_shape {
  csv_syntax syntax;
  /// Quotes are being taken for data, but nothing has shown that they are.
  bool quotes_in_doubt = false;
  /// The line of the header, or of the first row.
  std::uint64_t line = 0;
  /// Empty if there is no header.
  std::vector<std::string> names;
  /// The cells of the first row, and how many of them are left without trailing separators.
  std::size_t cells = 0;
  std::size_t columns = 0;
};

/// Consumes all that stands above the first row of data. Returns nothing for a table without rows
/// or header. Throws format_error where the table could be read in two ways.
std::optional<table_shape> read_table_start(input& text, text_format format,
                                            const read_options& options);

bool can_delimit(char byte) noexcept;

}  // namespace hashbound::detail
