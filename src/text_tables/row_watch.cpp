#include "text_tables/row_watch.hpp"

#include <algorithm>
#include <vector>

namespace hashbound::detail {
namespace {

/// What a line of a row would be if the quotes around its line breaks were data.
struct bare_line {
  std::size_t cells = 0;
  std::size_t filled = 0;
  /// A space follows a delimiter, as in a sentence or an address.
  bool is_prose = false;
};

std::vector<bare_line> lines_of(const csv_row& row, char delimiter) {
  constexpr std::size_t most_lines = 1000;
  std::vector<bare_line> lines(1);
  const std::string stops{delimiter, '\r', '\n'};
  for (std::string_view cell : row.cells) {
    const bool spans_lines = cell.find_first_of("\r\n") != std::string_view::npos;
    for (bool follows_delimiter = false; lines.size() <= most_lines;) {
      const std::size_t stop = spans_lines ? cell.find_first_of(stops) : std::string_view::npos;
      ++lines.back().cells;
      lines.back().filled += cell.empty() || stop == 0 ? 0U : 1U;
      lines.back().is_prose |= follows_delimiter && cell.starts_with(' ');
      if (stop == std::string_view::npos) break;
      follows_delimiter = cell[stop] == delimiter;
      if (!follows_delimiter) lines.emplace_back();
      cell.remove_prefix(stop + (cell.substr(stop).starts_with("\r\n") ? 2 : 1));
    }
  }
  std::erase_if(lines, [](const bare_line& line) { return line.cells <= 1 && line.filled == 0; });
  return lines;
}

}  // namespace

row_watch::row_watch(const input& text, const table_shape& shape, const read_options& options)
    : text_(&text), shape_(&shape), options_(&options) {
  if (shape.names.size() > 1) last_name_ = shape.names.back();
  see_line_end(shape.header_end, *text.rest().data(), text.line() - 1);
}

void row_watch::see_line_end(char last, char next, std::uint64_t line) {
  has_line_feed_ |= last == '\n';
  if (last == '\n') line_ends_.see_line_feed();
  if (last == '\r' && next != '\r' && next != '\n') line_ends_.see_cut(line);
  line_ends_.review(*text_, *options_);
}

void row_watch::look_closer(const csv_row& row) {
  if (row.has_padded_quotes && !warned_of_padding_) {
    warn(warned_of_padding_,
         "a space stands before a quote, so the cell keeps both the space and its quotes (--trim "
         "removes them)");
  }
  if (row.line_ends > 1 && !warned_of_stray_quote_ && has_swallowed_rows(row)) {
    warn(warned_of_stray_quote_,
         "quotes join this line and those up to line " +
             std::to_string(text_->line() + row.line_ends - 1) +
             " into one row, though each looks like a row of its own (--no-quotes takes all "
             "quotes as data)");
  }
  if (!warned_of_header_ && repeats_header(row)) {
    warn(warned_of_header_,
         "taken as a row, though it repeats the header (give tables that were joined as separate "
         "inputs)");
  }
}

bool row_watch::has_swallowed_rows(const csv_row& row) const {
  const std::size_t least =
      options_->short_rows ? std::min<std::size_t>(shape_->columns, 2) : shape_->columns;
  // Where the writer knew how to escape a quote, a stray one is less likely, and more is asked.
  if (!shape_->syntax.quotes || shape_->syntax.backslashes ||
      (shape_->shows_escaping && least == 1))
    return false;
  const std::vector<bare_line> lines = lines_of(row, shape_->syntax.delimiter);
  const auto fitting = std::ranges::count_if(lines, [&](const bare_line& line) {
    return line.cells >= least &&
           line.cells <= shape_->cells + (lines.size() > 2 && line.filled == line.cells ? 1 : 0) &&
           (!line.is_prose || shape_->syntax.trims || lines.size() > 2) &&
           (!shape_->shows_escaping || line.filled >= least);
  });
  return lines.size() > 1 && 4 * static_cast<std::size_t>(fitting) >= 3 * lines.size();
}

bool row_watch::repeats_header(const csv_row& row) const {
  const std::vector<std::string>& names = shape_->names;
  if (names.size() < 2 || row.cells.size() != names.size()) return false;
  // `dump` writes this header, and below it whatever the dictionary holds.
  if (shape_->written_header == "key,value") return false;
  std::string_view first = row.cells[0];
  if (first.starts_with("\xef\xbb\xbf")) first.remove_prefix(3);
  return first == names[0] && std::equal(names.begin() + 1, names.end(), row.cells.begin() + 1);
}

void row_watch::warn(bool& has_warned, const std::string& doubt) const {
  has_warned = true;
  options_->note(text_->place(text_->line()) + ": " + doubt);
}

}  // namespace hashbound::detail
