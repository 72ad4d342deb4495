#include "text_tables/sample.hpp"

#include <algorithm>
#include <map>
#include <span>

namespace hashbound::detail {
namespace {

constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

}  // namespace

sample::sample(input& text, char delimiter, bool quotes, const read_options& options)
    : syntax{delimiter,
             quotes,
             options.backslash_quotes,
             options.trim,
             options.by_whitespace,
             options.comment.value_or("")} {
  read_rows(text, options);
  if (rows.empty()) return;
  const bool any_width = options.has_any_width();
  std::map<std::size_t, std::size_t> counts;
  for (const row_traits& row : rows) ++counts[row.cells];
  for (const auto& [cells, count] : counts) {
    if (width == 0 || any_width || count >= counts.at(width)) width = cells;
  }
  if (!options.no_header && !options.skip && !options.row_names) start = find_header(rows, width);
  const std::size_t unnamed = options.row_names ? 1 : 0;
  const std::size_t most = any_width ? width : rows[start].cells + unnamed;
  const std::size_t least = options.short_rows ? 0 : rows[start].used + unnamed;
  fitting = 1 + static_cast<std::size_t>(std::ranges::count_if(
                    std::span{rows}.subspan(start + 1), [most, least](const row_traits& row) {
                      return row.used <= most && row.cells >= least;
                    }));
}

cell_grid sample::table_cells(const input& text) const {
  constexpr std::size_t most_cells = 100;
  constexpr std::size_t most_bytes = 200;
  cell_grid grid;
  csv_row row;
  for (const row_traits& traits : std::span{rows}.subspan(start)) {
    row.parse(text.rest().substr(traits.offset), text.at_end(), syntax);
    std::vector<std::string>& cells = grid.emplace_back();
    for (const std::string_view cell :
         std::span{row.cells}.first(std::min(traits.cells, most_cells))) {
      cells.emplace_back(cell.substr(0, most_bytes));
    }
  }
  return grid;
}

std::vector<std::string> sample::titles(const input& text) const {
  std::vector<std::string> lines;
  csv_row row;
  for (const row_traits& traits : std::span{rows}.first(start)) {
    row.parse(text.rest().substr(traits.offset), text.at_end(), syntax);
    std::string& line = lines.emplace_back(row.cells[0]);
    for (std::size_t at = 1; at < traits.used; ++at) line.append(",").append(row.cells[at]);
  }
  return lines;
}

/// Returns false for a blank row, which is left out.
bool sample::add(const csv_row& row, std::size_t offset, std::uint64_t line_ends,
                 bool follows_blank, const read_options& options) {
  if (row.is_blank() || (row.is_spaces() && !options.no_header)) return false;
  has_doubled_quotes |= row.has_doubled_quotes;
  shows_escaping |= row.has_doubled_quotes && row.line_ends == 1;
  has_row_of_several_lines |= row.line_ends > 1 && row.written.find('"') != std::string_view::npos;
  has_escaped_line_end |= row.written.ends_with('\\');
  has_lone_quote |= std::ranges::find(row.cells, "\"") != row.cells.end();
  row_traits& traits = rows.emplace_back(row);
  traits.offset = offset;
  traits.line_ends = line_ends;
  traits.follows_blank = follows_blank;
  if (rows.size() <= most_titles) traits.wanted_names = count_wanted_names(row, options);
  return true;
}

void sample::read_rows(input& text, const read_options& options) {
  csv_row row;
  std::size_t offset = 0;
  std::uint64_t line_ends = 0;
  bool follows_blank = false;
  while (rows.size() < sample_rows && (rows.empty() || offset - rows[0].offset < sample_bytes)) {
    fault = row_status::complete;
    if (text.at_end() && offset == text.rest().size()) return;
    fault = row.parse(text.rest().substr(offset), text.at_end(), syntax);
    if (fault == row_status::needs_more) {
      // A quote that is not one would otherwise pull in the whole file.
      const bool has_enough = !rows.empty() && text.rest().size() > offset + sample_bytes;
      if (!has_enough && text.refill()) continue;
      fault = has_enough ? row_status::complete : fault;
      return;
    }
    if (fault != row_status::complete || (!rows.empty() && row.size > sample_bytes)) return;
    if (!row.is_comment) follows_blank = !add(row, offset, line_ends, follows_blank, options);
    offset += row.size;
    line_ends += row.line_ends;
  }
}

}  // namespace hashbound::detail
