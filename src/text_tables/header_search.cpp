#include "text_tables/header_search.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "text_tables/columns.hpp"
#include "text_tables/comments.hpp"

namespace hashbound::detail {
namespace {

using row_span = std::span<const row_traits>;

bool contains(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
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
    return row.is_label || !row.comment_mark.empty() ||
           (width > 1 && (is_title(row, width) || row.is_prose));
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

/// Words the doubts about the header of one table, each with the flags that settle it.
class header_review {
 public:
  header_review(const input& text, row_span rows, std::size_t start, const read_options& options)
      : text_(&text), options_(&options), rows_(rows), table_(rows.subspan(start)) {}

  void warn(const row_traits& row, const std::string& doubt) const {
    options_->note(text_->place(line_of(row)) + ": " + doubt);
  }

  [[noreturn]] void refuse(const row_traits& upper, const row_traits& lower) const {
    std::string advice = "pass " + skip_to(upper) + " or " + skip_to(lower);
    if (!upper.comment_mark.empty()) {
      advice = "pass " + comment_flag(upper.comment_mark) + " if this is a comment, or " + advice;
    }
    if (upper.cells == 1) advice += ", or --delimiter tab if there is only one column";
    if (upper.cells + 1 == lower.cells && upper.comment_mark.empty()) {
      advice += ", or --row-names if this is a header that lacks its first name, as R writes it";
    }
    advice += ". If there is no header, pass " + start_with(upper);
    if (upper.cells < lower.cells && !options_->short_rows) advice += " --short-rows";
    advice += " to keep both lines, or " + start_with(lower) + " to start with the second";
    text_->fail(line_of(upper), "the header could be this line or line " +
                                    std::to_string(line_of(lower)) + ": " + advice);
  }

  void warn_of_header(const cell_grid& cells, header_mark mark) const {
    const row_traits& first = table_[0];
    const bool is_marked = mark > header_mark::none;
    const bool next_is_marked =
        cells.size() >= 3 && mark_of_header(std::span{cells}.subspan(1)) > header_mark::none;
    const std::string if_so = skip_to(first) + " confirms it)";
    const std::string if_not = start_with(first) + " makes it a row, ";
    if (!first.comment_mark.empty() &&
        (!is_marked || next_is_marked || first.is_phrase || first.is_prose)) {
      warn(first, "taken as the header, though it looks like a comment (" +
                      comment_flag(first.comment_mark) + " leaves comments out, " + if_not + if_so);
    } else if (mark == header_mark::against && !next_is_marked) {
      warn(first, "taken as the header, though it looks like data (" + if_not + if_so);
    } else if (has_second_header() || (next_is_marked && !is_marked)) {
      warn(table_[1], "taken as a row, though it looks like the header more than line " +
                          std::to_string(line_of(first)) + " does (" + skip_to(table_[1]) +
                          " makes it the header, " + skip_to(first) + " keeps it a row, " +
                          start_with(first) + " makes both rows)");
    } else if (!is_marked) {
      warn(first, "taken as the header, though nothing marks it as one (" + if_not + if_so);
    }
  }

 private:
  [[nodiscard]] std::uint64_t line_of(const row_traits& row) const {
    return text_->line() + row.line_ends;
  }

  [[nodiscard]] std::string skip_to(const row_traits& row) const {
    return "--skip " + std::to_string(line_of(row) - 1);
  }

  /// The flags that make `row` the first row of data.
  [[nodiscard]] std::string start_with(const row_traits& row) const {
    return &row == rows_.data() ? "--no-header" : skip_to(row) + " --no-header";
  }

  [[nodiscard]] bool has_second_header() const {
    return stands_out(table_.subspan(1)) && table_[1].filled == table_[1].used &&
           table_[1].used >= table_[0].used;
  }

  const input* text_;
  const read_options* options_;
  row_span rows_;
  row_span table_;
};

}  // namespace

row_traits::row_traits(const csv_row& row)
    : cells(row.cells.size()),
      used(row.used_cells()),
      filled(cells - static_cast<std::size_t>(std::ranges::count(row.cells, ""))),
      has_data(std::ranges::any_of(row.cells, is_data)),
      is_phrase(contains(row.cells[0], " ")),
      is_label((row.cells[0].starts_with("# ") && !row.cells[0].starts_with("# of ")) ||
               row.cells[0].ends_with(':') || contains(row.cells[0], ": ")),
      is_prose(cells > 1 && row.cells[1].starts_with(' ')),
      comment_mark(likely_comment_mark(row.written)) {}

unsigned count_wanted_names(const csv_row& row, const read_options& options) {
  unsigned count = 0;
  for (const auto& wanted : {options.key, options.value}) {
    if (!wanted || !wanted->name || wanted->index.value_or(most_columns) < row.cells.size())
      continue;
    const auto matches = [folded = folded_name(*wanted->name)](std::string_view cell) {
      constexpr std::size_t longest_heading = 4096;
      return cell.size() <= longest_heading && folded_name(cell) == folded;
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

bool rows_have_one_cell_more(row_span table) {
  const auto has_one_more = [table](const row_traits& row) {
    return row.cells == table[0].cells + 1;
  };
  return table.size() > 1 && std::ranges::all_of(table.subspan(1), has_one_more);
}

bool lacks_first_name(row_span table, const cell_grid& cells) {
  const std::size_t names = table[0].cells;
  const row_span below = table.subspan(1);
  const auto fills_it = [names](const row_traits& row) { return row.used > names; };
  if (names < 2 || table[0].filled != names || !table[0].comment_mark.empty() ||
      !rows_have_one_cell_more(table) || std::ranges::none_of(below, fills_it) ||
      mark_of_header(std::span{cells}.subspan(1)) > header_mark::none) {
    return false;
  }
  std::set<std::string_view> row_names;
  cell_grid named{cells[0]};
  for (const std::vector<std::string>& row : std::span{cells}.subspan(1)) {
    if (!row_names.insert(row[0]).second) return false;
    named.emplace_back(row.begin() + 1, row.end());
  }
  return mark_of_header(named) > header_mark::none;
}

header_mark review_header(const input& text, row_span rows, std::size_t start,
                          const cell_grid& cells, const read_options& options) {
  const row_span table = rows.subspan(start);
  const header_review review{text, rows, start, options};
  const bool skips_rows = std::ranges::any_of(rows.first(start), [&table](const row_traits& row) {
    return table[0].wanted_names == 0 || (row.filled >= table[0].filled && !row.is_label &&
                                          !row.is_prose && row.comment_mark.empty());
  });
  header_mark mark = header_mark::contrast;
  if (table[0].wanted_names == 0) {
    if (start != 0 && title_may_be_header(rows[0], table)) review.refuse(rows[0], table[0]);
    if (header_may_be_title(table)) review.refuse(table[0], table[1]);
    mark = mark_of_header(cells);
    review.warn_of_header(cells, mark);
  }
  if (skips_rows) {
    review.warn(table[0],
                "taken as the header, and what is above as a title (--skip overrules this)");
  }
  return mark;
}

}  // namespace hashbound::detail
