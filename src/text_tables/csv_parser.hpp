#pragma once

// Rows of delimited text: RFC 4180, with any line ends and with bare quotes inside cells.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "input/input.hpp"

namespace hashbound::detail {

/// A row of more cells is refused: their views would take 16 times the memory of its text.
inline constexpr std::size_t most_columns = std::size_t{1} << 18;

struct csv_syntax {
  char delimiter = ',';
  /// Whether a quote at the start of a cell opens it.
  bool quotes = true;
};

enum class row_status { complete, needs_more, unclosed_quote, text_after_quote, too_many_cells };

struct csv_row {
  std::vector<std::string_view> cells;
  /// The bytes and the line ends that the row takes. After a fault, `line_ends` counts those
  /// before the opening quote.
  std::size_t size = 0;
  std::uint64_t line_ends = 0;
  bool has_doubled_quotes = false;
  /// Holds the cells that had them.
  std::string unescaped;

  /// Parses the row that starts `text`, which must be padded as an input's window is.
  row_status parse(std::string_view text, bool at_end, csv_syntax syntax);

  /// The cells up to the last that is not empty.
  [[nodiscard]] std::size_t used_cells() const noexcept {
    std::size_t used = cells.size();
    while (used != 0 && cells[used - 1].empty()) --used;
    return used;
  }

  [[nodiscard]] bool is_blank() const noexcept { return used_cells() == 0; }
  /// A line of spaces is blank in a table of several columns, and a key in a table of one.
  [[nodiscard]] bool is_spaces() const noexcept {
    return cells.size() == 1 && cells[0].find_first_not_of(" \t") == std::string_view::npos;
  }
};

/// Parses the row at the start of the window without consuming it. Returns false at the end.
/// Throws format_error.
bool read_row(input& text, csv_syntax syntax, csv_row& row);

bool needs_csv_quotes(std::string_view cell) noexcept;

/// Appends a cell to a comma-separated row, in quotes if it needs them.
void append_csv_cell(std::string& row, std::string_view cell);

/// The value of a row: its one chosen cell as it is, or several as a CSV record in `room`.
template <class Cell>
std::string_view joined_value(std::size_t count, const Cell& cell_at, std::string& room) {
  if (count == 1) return cell_at(0);
  room.clear();
  for (std::size_t at = 0; at < count; ++at) {
    if (at != 0) room += ',';
    append_csv_cell(room, cell_at(at));
  }
  return room;
}

}  // namespace hashbound::detail
