#include "text_tables/csv_parser.hpp"

#include <algorithm>

#include <hashbound/core/detail/bits.hpp>

#include "text_tables/comments.hpp"
#include "text_tables/loose_cells.hpp"
#include "text_tables/scan.hpp"

namespace hashbound::detail {
namespace {

struct quoted_cell {
  const char* closing_quote;  ///< The end of the text if there is none.
  std::uint64_t line_ends;
  bool has_doubled_quotes;
};

/// `stops` has just given the opening quote.
[[gnu::always_inline]] inline quoted_cell scan_quoted(stop_scanner& stops, const char* end) {
  quoted_cell cell{};
  const char* at = stops.next();
  for (; at != end; at = stops.next()) {
    if (*at != '"') {
      cell.line_ends += *at == '\r' || (*at == '\n' && at[-1] != '\r') ? 1 : 0;
    } else if (at[1] == '"') {
      cell.has_doubled_quotes = true;
      stops.next();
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

/// Writes over the cells of the row before, which most likely had as many.
class cell_writer {
 public:
  explicit cell_writer(std::vector<std::string_view>& cells) noexcept
      : cells_(&cells), next_(cells.data()), end_(next_ + cells.size()) {}

  /// False if the row has too many.
  [[nodiscard]] bool add(const char* start, const char* end) {
    if (next_ == end_) [[unlikely]] {
      if (cells_->size() >= most_columns) return false;
      next_ = &cells_->emplace_back();
      end_ = next_ + 1;
    }
    *next_++ = {start, end};
    return true;
  }

  row_status finish(row_status status) {
    if (next_ != end_) cells_->resize(static_cast<std::size_t>(next_ - cells_->data()));
    return status;
  }

 private:
  std::vector<std::string_view>* cells_;
  std::string_view* next_;
  std::string_view* end_;
};

/// Leaves `next` on the line end after the last cell.
row_status parse_plain_cells(csv_row& row, const char*& next, const char* end,
                             const csv_syntax& syntax) {
  const char delimiter = syntax.delimiter;
  stop_scanner stops{next, delimiter};
  cell_writer cells{row.cells};
  const char* at = nullptr;
  for (const char* start = next;; start = at + 1) {
    at = stops.next();
    const char* cell_end = at;
    if (*at == '"' && at == start && syntax.quotes) [[unlikely]] {
      const quoted_cell cell = scan_quoted(stops, end);
      if (cell.closing_quote == end) return cells.finish(row_status::unclosed_quote);
      at = stops.next();
      if (at != cell.closing_quote + 1) return cells.finish(row_status::text_after_quote);
      ++start;
      cell_end = cell.closing_quote;
      row.line_ends += cell.line_ends;
      row.has_doubled_quotes |= cell.has_doubled_quotes;
    } else if (*at == '"') [[unlikely]] {
      while (*at == '"') at = stops.next();
      cell_end = at;
      row.has_padded_quotes |= *start == ' ' && syntax.quotes && is_padded_quote({start, at});
    }
    if (!cells.add(start, cell_end)) return row_status::too_many_cells;
    if (*at != delimiter) break;
  }
  row.written = {next, at};
  next = at;
  return cells.finish(row_status::complete);
}

bool needs_quotes(char byte, char delimiter) noexcept {
  return byte == delimiter || byte == '"' || byte == '\n' || byte == '\r';
}

bool needs_quotes(std::string_view cell, char delimiter) noexcept {
  if (cell.size() < 8) {
    return std::ranges::any_of(cell,
                               [delimiter](char byte) { return needs_quotes(byte, delimiter); });
  }
  // Where a byte of a word is zero, subtracting 1 from each sets a top bit that was clear.
  constexpr std::uint64_t ones = 0x0101010101010101;
  std::uint64_t found = 0;
  for (std::size_t at = 0; at < cell.size(); at += 8) {
    const auto word = load<std::uint64_t>(cell.data() + std::min(at, cell.size() - 8));
    for (const char byte : {delimiter, '"', '\n', '\r'}) {
      const std::uint64_t other = word ^ ones * static_cast<unsigned char>(byte);
      found |= (other - ones) & ~other;
    }
  }
  return (found & ones << 7) != 0;
}

void append_quoted(std::string& row, std::string_view cell) {
  row += '"';
  for (const char byte : cell) row.append(byte == '"' ? 2 : 1, byte);
  row += '"';
}

bool is_comment_line(std::string_view text, const csv_syntax& syntax) {
  const std::size_t start = text.find_first_not_of(syntax.delimiter == '\t' ? " " : " \t");
  return start != std::string_view::npos && starts_comment(text.substr(start), syntax.comment);
}

[[noreturn]] void refuse(const input& text, const csv_syntax& syntax, const csv_row& row,
                         row_status status) {
  const std::uint64_t line = text.line() + row.line_ends;
  std::string_view faulty = text.rest();
  for (std::uint64_t skipped = 0; skipped < row.line_ends && !faulty.empty(); ++skipped) {
    faulty.remove_prefix(std::min(faulty.find_first_of("\r\n"), faulty.size() - 1));
    faulty.remove_prefix(faulty.starts_with("\r\n") ? 2 : 1);
  }
  std::string advice = syntax_advice(faulty, syntax);
  advice += advice.empty() ? "close it" : "; otherwise close it";
  const std::string other = ", or pass --no-quotes if quotes are data in this file";
  if (status == row_status::unclosed_quote) {
    text.fail(line, "a quote opens here and is never closed: " + advice + other);
  }
  if (status == row_status::text_after_quote) {
    text.fail(line, "a quote opens here and is not closed at the end of a cell: " + advice +
                        ", double the quotes within it, name the --delimiter" + other);
  }
  if (status == row_status::too_many_cells) {
    text.fail(text.line(), "the row has more than the limit of " + std::to_string(most_columns) +
                               " cells: is the --delimiter right?");
  }
  text.fail_too_long("the row",
                     ": look for an unclosed quote, or use --format cdb for huge values");
}

}  // namespace

row_status csv_row::parse(std::string_view text, bool at_end, const csv_syntax& syntax) {
  line_ends = 0;
  has_doubled_quotes = false;
  has_padded_quotes = false;
  is_comment = !syntax.comment.empty() && is_comment_line(text, syntax);
  const char* end = text.data() + text.size();
  const char* at = text.data();
  row_status status = row_status::complete;
  if (is_comment || !syntax.is_plain()) cells.clear();
  if (is_comment) {
    written = cells.emplace_back(text.substr(0, 0));
    at = find_line_end_or(at, '\n');
  } else {
    status = syntax.is_plain() ? parse_plain_cells(*this, at, end, syntax)
                               : parse_loose_cells(*this, at, end, syntax);
  }
  if (status == row_status::unclosed_quote && !at_end) return row_status::needs_more;
  if (status != row_status::complete) return status;
  if (*at == '\r' && at[1] == '\n') ++at;  // That may be the LF of the padding.
  if (at == end && !at_end) return row_status::needs_more;
  size = static_cast<std::size_t>(std::min(at + 1, end) - text.data());
  ++line_ends;
  written_cells = cells.size();
  if (has_doubled_quotes && syntax.is_plain()) unescape(text, *this);
  return row_status::complete;
}

bool is_padded_quote(std::string_view cell) noexcept {
  const std::size_t start = cell.find_first_not_of(' ');
  if (start == std::string_view::npos || cell[start] != '"') return false;
  // A delimiter within the quotes cuts off the closing one.
  return cell[cell.find_last_not_of(' ')] == '"' || cell.rfind('"') == start;
}

bool read_row(input& text, const csv_syntax& syntax, csv_row& row) {
  while (!text.at_end() || !text.rest().empty()) {
    const row_status status = row.parse(text.rest(), text.at_end(), syntax);
    if (status == row_status::complete && row.size <= longest_line + 2) [[likely]] {
      return true;
    }
    if (status != row_status::needs_more || !text.refill()) refuse(text, syntax, row, status);
  }
  return false;
}

std::optional<std::vector<std::string>> cells_of_record(std::string_view text) {
  const std::string padded = std::string{text}.append(input::padding, '\n');
  csv_row row;
  if (row.parse({padded.data(), text.size()}, true, {}) != row_status::complete ||
      row.written.size() != text.size()) {
    return std::nullopt;
  }
  return std::vector<std::string>(row.cells.begin(), row.cells.end());
}

std::string syntax_advice(std::string_view row, const csv_syntax& syntax) {
  row = row.substr(0, row.find_first_of("\r\n"));
  const auto has = [row](const std::string& part) {
    return row.find(part) != std::string_view::npos;
  };
  const std::string delimiter{syntax.delimiter};
  if (const std::string_view mark = likely_comment_mark(row);
      !mark.empty() && syntax.comment.empty()) {
    return "pass " + comment_flag(mark) + " if the line is a comment";
  }
  if (!syntax.backslashes && (has("\\\"") || has('\\' + delimiter) || row.ends_with('\\'))) {
    return "pass --backslash-quotes if a backslash escapes what follows it";
  }
  if (syntax.delimiter == ' ' && !syntax.by_whitespace && (has("  ") || has("\t"))) {
    return "pass --delimiter whitespace if any run of spaces and tabs divides the cells";
  }
  const bool has_padding = has(delimiter + " \"") || has(delimiter + "  \"") ||
                           has("\" " + delimiter) || has("\"  ") || row.ends_with("\" ") ||
                           row.starts_with(" \"");
  if (has_padding && syntax.quotes && !syntax.trims && syntax.delimiter != ' ') {
    return "pass --trim if the spaces around the quotes are only padding";
  }
  return {};
}

void append_csv_cell(std::string& row, std::string_view cell, char delimiter) {
  if (!needs_quotes(cell, delimiter)) {
    row += cell;
    return;
  }
  append_quoted(row, cell);
}

void append_cell(std::string& row, std::string_view cell, const csv_syntax& syntax) {
  if (syntax.backslashes) {
    for (const char byte : cell) {
      if (byte == '\\' || needs_quotes(byte, syntax.delimiter)) row += '\\';
      row += byte;
    }
  } else if (!syntax.quotes) {
    row += cell;
  } else if (syntax.is_plain() ||
             (!cell.empty() && cell.find_first_of(" \t") == std::string_view::npos &&
              !starts_comment(cell, syntax.comment))) {
    append_csv_cell(row, cell, syntax.delimiter);
  } else {
    append_quoted(row, cell);
  }
}

}  // namespace hashbound::detail
