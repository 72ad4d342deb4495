#pragma once

// Rows of delimited text: RFC 4180, with any line ends and with bare quotes inside cells.

#include <cstddef>
#include <cstdint>
#include <optional>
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
  /// A backslash makes a quote, a backslash, the delimiter or a line end part of the cell.
  bool backslashes = false;
  /// Spaces and tabs around a cell are no part of it.
  bool trims = false;
  /// Any run of spaces and tabs is one delimiter, and `delimiter` is a space.
  bool by_whitespace = false;
  /// What starts a line that is no row. Where spaces divide the cells, it may follow any of them.
  std::string comment;

  /// Whether the rules of RFC 4180 are all that a row needs.
  [[nodiscard]] bool is_plain() const noexcept {
    return !backslashes && !trims && !by_whitespace && (delimiter != ' ' || comment.empty());
  }
};

enum class row_status { complete, needs_more, unclosed_quote, text_after_quote, too_many_cells };

struct csv_row {
  std::vector<std::string_view> cells;
  /// The bytes and the line ends that the row takes. After a fault, `line_ends` counts those
  /// before the opening quote.
  std::size_t size = 0;
  std::uint64_t line_ends = 0;
  /// The row as it is written, without its line end and any comment.
  std::string_view written;
  /// The cells that are written, which a reader may pad or cut.
  std::size_t written_cells = 0;
  /// A line that holds only a comment is a blank row.
  bool is_comment = false;
  bool has_doubled_quotes = false;
  /// A cell seems to be in quotes, but spaces before them make them data.
  bool has_padded_quotes = false;
  /// Holds the cells that had doubled quotes, and all cells if the syntax is not plain.
  std::string unescaped;

  /// Parses the row that starts `text`, which must be padded as an input's window is.
  row_status parse(std::string_view text, bool at_end, const csv_syntax& syntax);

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

/// Whether a cell that starts with a space would be in quotes without the spaces.
bool is_padded_quote(std::string_view cell) noexcept;

/// Parses the row at the start of the window without consuming it. Returns false at the end.
/// Throws format_error.
bool read_row(input& text, const csv_syntax& syntax, csv_row& row);

/// The cells of `text`, or nothing if it is not exactly one record of CSV with commas.
std::optional<std::vector<std::string>> cells_of_record(std::string_view text);

/// For a row that cannot be read: the flag that its first line seems to call for, or nothing.
std::string syntax_advice(std::string_view row, const csv_syntax& syntax);

/// Appends a cell to a row, in quotes if it needs them.
void append_csv_cell(std::string& row, std::string_view cell, char delimiter = ',');

/// Appends a cell so that `syntax` reads it back, if that has quotes or backslashes to do it with.
void append_cell(std::string& row, std::string_view cell, const csv_syntax& syntax);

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
