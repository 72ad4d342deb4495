#include "formats/sample.hpp"

#include <algorithm>
#include <map>

#include "formats/columns.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;
/// No title is looked for below this many rows.
constexpr std::size_t most_titles = 50;

bool is_number(std::string_view cell) {
  return cell.find_first_not_of("0123456789+-., ") == std::string_view::npos &&
         cell.find_first_of("0123456789") != std::string_view::npos;
}

bool has_gap(const csv_row& row) {
  const auto used = std::span{row.cells}.first(row.used_cells());
  const auto is_empty = [](std::string_view cell) { return cell.empty(); };
  return std::any_of(std::ranges::find_if_not(used, is_empty), used.end(), is_empty);
}

bool has_wanted_names(const csv_row& row, const read_options& options) {
  bool any = false;
  for (const auto& wanted : {options.key, options.value}) {
    if (!wanted || column_number(*wanted)) continue;
    const auto matches = [folded = folded_name(*wanted)](std::string_view cell) {
      constexpr std::size_t longest_name = 4096;
      return cell.size() <= longest_name && folded_name(cell) == folded;
    };
    if (std::ranges::none_of(row.cells, matches)) return false;
    any = true;
  }
  return any;
}

}  // namespace

sample::sample(input& text, csv_syntax guess, const read_options& options) : syntax(guess) {
  read_rows(text, options);
  if (rows.empty()) return;
  std::map<std::size_t, std::size_t> counts;
  for (const sample_row& row : rows) ++counts[row.cells];
  for (const auto& [cells, count] : counts) {
    if (width == 0 || count >= counts.at(width)) width = cells;
  }
  find_start(options);
  const sample_row& first = rows[start];
  fitting = static_cast<std::size_t>(
      std::count_if(rows.begin() + static_cast<std::ptrdiff_t>(start), rows.end(),
                    [&first](const sample_row& row) {
                      return row.used <= first.cells && row.cells >= first.used;
                    }));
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
    has_doubled_quotes |= row.has_doubled_quotes;
    const bool is_blank = row.is_blank() || (row.is_spaces() && !options.no_header);
    if (!is_blank) {
      rows.push_back({offset, line_ends, row.cells.size(), row.used_cells(), follows_blank,
                      std::ranges::any_of(row.cells, is_number), has_gap(row),
                      rows.size() < most_titles && has_wanted_names(row, options)});
    }
    follows_blank = is_blank;
    offset += row.size;
    line_ends += row.line_ends;
  }
}

void sample::find_start(const read_options& options) {
  if (options.no_header || options.skip) return;
  const auto is_title = [](const sample_row& row) { return row.used == 1; };
  auto header = std::ranges::find_if(rows, [&](const sample_row& row) {
    return row.has_wanted_names && (width == 1 || !is_title(row));
  });
  if (header == rows.end() || (rows[0].has_wanted_names && rows[0].cells == width)) {
    if (width == 1 || rows[0].has_wanted_names) return;
    header = std::find_if_not(rows.begin(), rows.end() - 1, is_title);
    if (header == rows.end() - 1) return;
  }
  const auto above = static_cast<std::size_t>(header - rows.begin());
  if (above < most_titles) start = above;
}

}  // namespace hashbound::detail
