#include "text_tables/csv_parser.hpp"

#include <algorithm>

#include "text_tables/scan.hpp"

namespace hashbound::detail {
namespace {

struct quoted_cell {
  const char* closing_quote;  ///< The end of the text if there is none.
  std::uint64_t line_ends;
  bool has_doubled_quotes;
};

quoted_cell scan_quoted(const char* at, const char* end) {
  quoted_cell cell{};
  for (at = find_line_end_or(at, '"'); at != end; at = find_line_end_or(at + 1, '"')) {
    if (*at != '"') {
      cell.line_ends += *at == '\n' && at[-1] == '\r' ? 0 : 1;
    } else if (at[1] == '"') {
      cell.has_doubled_quotes = true;
      ++at;
    } else {
      break;
    }
  }
  cell.closing_quote = at;
  return cell;
}

/// Points the cells that had doubled quotes at copies without them. These are the cells that
/// follow a quote and hold one.
void unescape(std::string_view text, csv_row& row) {
  row.unescaped.clear();
  row.unescaped.reserve(row.size);
  for (std::string_view& cell : row.cells) {
    if (cell.data() == text.data() || *(cell.data() - 1) != '"') continue;
    const std::size_t start = row.unescaped.size();
    for (std::size_t at = 0; at < cell.size(); at += cell[at] == '"' ? 2U : 1U) {
      row.unescaped += cell[at];
    }
    cell = std::string_view{row.unescaped}.substr(start);
  }
}

[[noreturn]] void refuse(const input& text, const csv_row& row, row_status status) {
  const std::uint64_t line = text.line() + row.line_ends;
  const std::string advice = ", or pass --no-quotes if quotes are data in this file";
  if (status == row_status::unclosed_quote) {
    text.fail(line, "a quote opens here and is never closed: close it" + advice);
  }
  if (status == row_status::text_after_quote) {
    text.fail(line,
              "a quote opens here and is not closed at the end of a cell: close it, double "
              "the quotes within it, name the --delimiter" +
                  advice);
  }
  if (status == row_status::too_many_cells) {
    text.fail(text.line(), "the row has more than the limit of " + std::to_string(most_columns) +
                               " cells: is the --delimiter right?");
  }
  text.fail_too_long("the row",
                     ": look for an unclosed quote, or use --format cdb for huge values");
}

}  // namespace

row_status csv_row::parse(std::string_view text, bool at_end, csv_syntax syntax) {
  cells.clear();
  line_ends = 0;
  has_doubled_quotes = false;
  const char* end = text.data() + text.size();
  const char* at = text.data();
  for (;; ++at) {
    const char* start = at;
    if (cells.size() == most_columns) return row_status::too_many_cells;
    if (*at == '"' && syntax.quotes) {
      const quoted_cell cell = scan_quoted(start + 1, end);
      if (cell.closing_quote == end) {
        return at_end ? row_status::unclosed_quote : row_status::needs_more;
      }
      at = cell.closing_quote + 1;
      if (*at != syntax.delimiter && *at != '\n' && *at != '\r')
        return row_status::text_after_quote;
      cells.emplace_back(start + 1, cell.closing_quote);
      line_ends += cell.line_ends;
      has_doubled_quotes |= cell.has_doubled_quotes;
    } else {
      at = find_line_end_or(at, syntax.delimiter);
      cells.emplace_back(start, at);
    }
    if (*at != syntax.delimiter) break;
  }
  if (*at == '\r' && at[1] == '\n') ++at;  // That may be the LF of the padding.
  if (at == end && !at_end) return row_status::needs_more;
  size = static_cast<std::size_t>(std::min(at + 1, end) - text.data());
  ++line_ends;
  if (has_doubled_quotes) unescape(text, *this);
  return row_status::complete;
}

bool read_row(input& text, csv_syntax syntax, csv_row& row) {
  while (!text.at_end() || !text.rest().empty()) {
    const row_status status = row.parse(text.rest(), text.at_end(), syntax);
    if (status == row_status::complete && row.size <= longest_line + 2) [[likely]] {
      return true;
    }
    if (status != row_status::needs_more || !text.refill()) refuse(text, row, status);
  }
  return false;
}

bool needs_csv_quotes(std::string_view cell) noexcept {
  return std::ranges::any_of(
      cell, [](char byte) { return byte == ',' || byte == '"' || byte == '\n' || byte == '\r'; });
}

void append_csv_cell(std::string& row, std::string_view cell) {
  if (!needs_csv_quotes(cell)) {
    row += cell;
    return;
  }
  row += '"';
  for (const char byte : cell) row.append(byte == '"' ? 2 : 1, byte);
  row += '"';
}

}  // namespace hashbound::detail
