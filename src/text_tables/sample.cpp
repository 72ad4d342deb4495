#include "text_tables/sample.hpp"

#include <algorithm>
#include <map>

namespace hashbound::detail {
namespace {

constexpr std::size_t sample_rows = 1000;
constexpr std::size_t sample_bytes = std::size_t{1} << 20;

}  // namespace

sample::sample(input& text, csv_syntax guess, const read_options& options) : syntax(guess) {
  read_rows(text, options);
  if (rows.empty()) return;
  std::map<std::size_t, std::size_t> counts;
  for (const row_traits& row : rows) ++counts[row.cells];
  for (const auto& [cells, count] : counts) {
    if (width == 0 || count >= counts.at(width)) width = cells;
  }
  if (!options.no_header && !options.skip) start = find_header(rows, width);
  const row_traits& first = rows[start];
  fitting = static_cast<std::size_t>(
      std::count_if(rows.begin() + static_cast<std::ptrdiff_t>(start), rows.end(),
                    [&first](const row_traits& row) {
                      return row.used <= first.cells && row.cells >= first.used;
                    }));
}

/// Returns false for a blank row, which is left out.
bool sample::add(const csv_row& row, std::size_t offset, std::uint64_t line_ends,
                 bool follows_blank, const read_options& options) {
  if (row.is_blank() || (row.is_spaces() && !options.no_header)) return false;
  has_doubled_quotes |= row.has_doubled_quotes;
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
    follows_blank = !add(row, offset, line_ends, follows_blank, options);
    offset += row.size;
    line_ends += row.line_ends;
  }
}

}  // namespace hashbound::detail
