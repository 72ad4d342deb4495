#include "text_tables/header_search.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "text_tables/columns.hpp"

namespace hashbound::detail {
namespace {

using row_span = std::span<const row_traits>;

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

bool is_data(std::string_view cell) {
  constexpr std::array<std::string_view, 7> missing{"NA",   "N/A",  "n/a", "NaN",
                                                    "NULL", "null", "\\N"};
  const bool is_number =
      cell.find_first_not_of("0123456789+-.,:/%$€£ eETZ") == std::string_view::npos &&
      cell.find_first_of("0123456789") < cell.find_first_of("eETZ");
  const bool is_address = contains(cell, "://") || (contains(cell, "@") && contains(cell, "."));
  return is_number || is_address || std::ranges::find(missing, cell) != missing.end();
}

bool is_title(const row_traits& row, std::size_t width) {
  // pandas leaves the first of two columns without a name.
  const bool is_lone_cell = row.filled == 1 && (row.cells != 2 || row.used != 2);
  return is_lone_cell || (row.cells < width && (row.is_prose || row.is_label));
}

/// Whether the first row has no data and the two or more after it all have some.
bool stands_out(row_span rows) {
  return rows.size() >= 3 && !rows[0].has_data &&
         std::ranges::all_of(rows.subspan(1), &row_traits::has_data);
}

/// Whether the first row follows a blank line and no other does.
bool is_set_apart(row_span rows) {
  return rows[0].follows_blank && std::ranges::none_of(rows.subspan(1), &row_traits::follows_blank);
}

/// A mistyped name may equal a cell of the data, so one name alone does not make a header.
bool is_named_header(row_span rows, std::size_t at, std::size_t width) {
  if (rows[at].wanted_names == 0 || (width > 1 && is_title(rows[at], width))) return false;
  const auto is_preamble = [width](const row_traits& row) {
    return row.is_label || (width > 1 && (is_title(row, width) || row.is_prose));
  };
  return rows[at].wanted_names == 2 ||
         is_set_apart(rows.subspan(at).first(std::min<std::size_t>(rows.size() - at, 2))) ||
         std::ranges::all_of(rows.first(at), is_preamble);
}

/// Whether the first of the titles above `table` may be the header itself.
bool title_may_be_header(const row_traits& title, row_span table) {
  if (table[0].has_data) return true;
  if (table[0].follows_blank || stands_out(table)) return false;
  return title.cells == 1 ? !title.is_phrase || table[0].is_prose
                          : title.cells == 2 && title.used == 1;
}

/// Whether the first row of `table` may be a title, and the second the header.
bool header_may_be_title(row_span table) {
  if (table.size() < 3 || table[1].has_data) return false;
  const bool reads_as_text = table[0].is_prose && !table[1].is_prose &&
                             (is_set_apart(table.subspan(1)) || stands_out(table.subspan(1)));
  return reads_as_text || table[0].is_label || table[0].used < table[1].used;
}

}  // namespace

row_traits::row_traits(const csv_row& row)
    : cells(row.cells.size()),
      used(row.used_cells()),
      filled(cells - static_cast<std::size_t>(std::ranges::count(row.cells, ""))),
      has_data(std::ranges::any_of(row.cells, is_data)),
      is_phrase(contains(row.cells[0], " ")),
      is_label((row.cells[0].starts_with("# ") && !row.cells[0].starts_with("# of ")) ||
               row.cells[0].ends_with(':') || contains(row.cells[0], ": ")),
      is_prose(cells > 1 && row.cells[1].starts_with(' ')) {}

unsigned count_wanted_names(const csv_row& row, const read_options& options) {
  unsigned count = 0;
  for (const auto& wanted : {options.key, options.value}) {
    if (!wanted || !wanted->name || wanted->index.value_or(most_columns) < row.cells.size())
      continue;
    const auto matches = [folded = folded_name(*wanted->name)](std::string_view cell) {
      constexpr std::size_t longest_name = 4096;
      return cell.size() <= longest_name && folded_name(cell) == folded;
    };
    if (std::ranges::any_of(row.cells, matches)) {
      ++count;
    } else if (!wanted->index) {
      return 0;
    }
  }
  return count;
}

std::size_t find_header(row_span rows, std::size_t width) {
  if (rows[0].wanted_names != 0 && rows[0].cells == width) return 0;
  const std::size_t end = std::min(rows.size(), most_titles);
  for (std::size_t at = 0; at < end; ++at) {
    if (is_named_header(rows, at, width)) return at;
  }
  if (width == 1 || rows[0].wanted_names != 0) return 0;
  std::size_t at = 0;
  while (at < end && is_title(rows[at], width)) ++at;
  if (at + 1 >= end) return 0;
  // In a list with a few notes beside it, most rows look like titles.
  const row_span below = rows.subspan(at + 1);
  const auto lone_cells =
      static_cast<std::size_t>(std::ranges::count(below, 1, &row_traits::filled));
  return rows[0].cells == width && 2 * lone_cells > below.size() ? 0 : at;
}

void review_header(const input& text, row_span rows, std::size_t start,
                   const read_options& options) {
  const row_span table = rows.subspan(start);
  const auto line_of = [&text](const row_traits& row) { return text.line() + row.line_ends; };
  const auto warn = [&](const row_traits& row, const std::string& doubt) {
    options.note(text.place(line_of(row)) + ": " + doubt);
  };
  const auto refuse = [&](const row_traits& upper, const row_traits& lower) {
    text.fail(line_of(upper),
              "the header could be this line or line " + std::to_string(line_of(lower)) +
                  ": give --key a column's name, or pass --skip " +
                  std::to_string(line_of(upper) - 1) + " or --skip " +
                  std::to_string(line_of(lower) - 1) +
                  (upper.cells == 1 ? ", or --delimiter tab if there is only one column" : ""));
  };
  const bool skips_rows = std::ranges::any_of(rows.first(start), [&table](const row_traits& row) {
    return table[0].wanted_names == 0 ||
           (row.filled >= table[0].filled && !row.is_label && !row.is_prose);
  });
  if (table[0].wanted_names == 0) {
    if (start != 0 && title_may_be_header(rows[0], table)) refuse(rows[0], table[0]);
    if (header_may_be_title(table)) refuse(table[0], table[1]);
    if (table[0].has_data) {
      warn(table[0], "taken as the header, though it looks like data (--no-header makes it a row)");
    } else if (stands_out(table.subspan(1)) && table[1].filled == table[1].used &&
               table[1].used >= table[0].used) {
      warn(table[1], "taken as a row, though it looks like a second header (--skip settles it)");
    }
  }
  if (skips_rows) {
    warn(table[0], "taken as the header, and what is above as a title (--skip overrules this)");
  }
}

}  // namespace hashbound::detail
