#include "text_tables/dialect.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "core/text.hpp"
#include "text_tables/list_guess.hpp"
#include "text_tables/sample.hpp"
#include "text_tables/scan.hpp"

namespace hashbound::detail {
namespace {

std::string delimiter_flag(char delimiter) {
  return delimiter == '\t' ? "--delimiter tab" : std::string{"--delimiter '"} + delimiter + '\'';
}

/// The line at the start of the window, with its end.
std::string_view peek_line(input& text) {
  while (true) {
    const std::string_view rest = text.rest();
    const char* stop = find_line_end_or(rest.data(), '\n');
    if (*stop == '\r' && stop[1] == '\n') ++stop;
    const auto size = static_cast<std::size_t>(stop - rest.data());
    if (size < rest.size() || text.at_end()) return rest.substr(0, size + 1);
    if (!text.refill()) text.fail_too_long("the line");
  }
}

/// Consumes Excel's first line `sep=;`, which may be quoted or padded with empty cells.
std::optional<char> take_sep_line(input& text) {
  const std::string_view whole = peek_line(text);
  std::string_view line = whole.substr(whole.starts_with('"') ? 1 : 0);
  if (line.size() < 5 || ascii_lower(line.substr(0, 4)) != "sep=") return std::nullopt;
  const char delimiter = line[4];
  line.remove_prefix(5);
  if (!can_delimit(delimiter) ||
      line.find_first_not_of(std::string{delimiter, '"', '\r', '\n'}) != std::string_view::npos) {
    return std::nullopt;
  }
  text.consume(whole.size(), 1);
  return delimiter;
}

/// Greater is more likely. The first part says whether the delimiter is in the running at all.
auto plausibility(const sample& guess, const read_options& options) {
  using rank = std::tuple<bool, bool, bool, std::int64_t, bool>;
  if (guess.rows.empty()) return rank{};
  const row_traits& first = guess.rows[guess.start];
  const bool splits =
      first.cells > 1 || (guess.width > 1 && (options.no_header || options.row_names));
  const bool mostly_fits = first.cells > 1 && 2 * guess.fitting > guess.rows.size() - guess.start;
  if (!splits) return rank{};
  return rank{true, first.wanted_names != 0, mostly_fits,
              -static_cast<std::int64_t>(first.line_ends), guess.all_fit()};
}

sample guess_delimiter(input& text, const read_options& options) {
  sample best{text, ',', !options.no_quotes, options};
  char rival = 0;
  for (const char delimiter : {';', '\t', '|'}) {
    sample next{text, delimiter, !options.no_quotes, options};
    const auto rank = plausibility(next, options);
    if (rank > plausibility(best, options)) {
      best = std::move(next);
      rival = 0;
    } else if (rank == plausibility(best, options) && std::get<0>(rank) && next.all_fit()) {
      rival = delimiter;
    }
  }
  if (rival != 0) {
    text.fail(text.line() + best.rows[best.start].line_ends,
              "two delimiters fit every row: pass " + delimiter_flag(best.syntax.delimiter) +
                  " or " + delimiter_flag(rival));
  }
  return best;
}

/// In TSV proper a quote is data, but spreadsheets write TSV with the quotes of CSV.
sample guess_tsv_quotes(input& text, char delimiter, const read_options& options, bool& in_doubt) {
  sample plain{text, delimiter, false, options};
  if (options.no_quotes) return plain;
  sample quoted{text, delimiter, true, options};
  const bool header_is_quoted =
      !options.no_header && !quoted.rows.empty() &&
      text.rest()[quoted.rows[quoted.start].offset] == '"' &&
      !text.rest().substr(quoted.rows[quoted.start].offset + 1).starts_with(delimiter);
  // A quote that is data would swallow the lines up to the next one, though each is a whole row.
  if (quoted.has_row_of_several_lines && !header_is_quoted && !quoted.shows_escaping &&
      plain.width > 1 && plain.all_fit() && (plain.has_lone_quote || !options.short_rows)) {
    if (plain.has_lone_quote || quoted.fault != row_status::complete) return plain;
    options.note(
        text.place(text.line()) +
        ": quotes are taken as data, since every line is a whole row without them "
        "(--no-quotes confirms this, --format csv --delimiter tab lets them enclose cells)");
    return plain;
  }
  if (header_is_quoted || quoted.has_doubled_quotes || (quoted.all_fit() && !plain.all_fit())) {
    return quoted;
  }
  in_doubt = quoted.fault == row_status::complete;
  return plain;
}

sample guess_syntax(input& text, text_format format, std::optional<char> delimiter,
                    const read_options& options, bool& quotes_in_doubt) {
  if (format != text_format::tsv) {
    return delimiter ? sample{text, *delimiter, !options.no_quotes, options}
                     : guess_delimiter(text, options);
  }
  sample tabbed = guess_tsv_quotes(text, delimiter.value_or('\t'), options, quotes_in_doubt);
  if (delimiter || tabbed.width != 1) return tabbed;
  const sample other = guess_delimiter(text, options);
  if (other.width > 1 && other.start == 0 && other.all_fit()) {
    text.fail(text.line() + other.rows[0].line_ends,
              "this TSV has no tabs, but another delimiter fits every row: pass --format csv, or "
              "--delimiter tab if it has one column");
  }
  return tabbed;
}

void skip_lines(input& text, std::uint64_t count) {
  while (text.line() <= count) {
    const std::size_t size = peek_line(text).size();
    if (size == 0) text.fail(text.line(), "the file ends within the lines that --skip leaves out");
    text.consume(size, 1);
  }
}

/// The commas of JSON would pass for delimiters.
void refuse_json(input& text, const read_options& options) {
  if (options.delimiter || options.no_quotes || !peek_line(text).starts_with('{')) return;
  const std::string_view line = peek_line(text);
  if (line.find("\":") != std::string_view::npos && line.find('\t') == std::string_view::npos &&
      is_json_start(line)) {
    text.fail(text.line(),
              "this is JSON and no CSV or TSV: pass --format jsonl to a command that reads JSON "
              "Lines, or name the --delimiter if it is a table");
  }
}

/// R writes no name above the rows' names. With commas and no quotes, the same shape is more often
/// the work of a decimal comma.
bool guess_row_names(const input& text, const sample& guess, const cell_grid& cells,
                     const read_options& options) {
  const std::span<const row_traits> table = std::span{guess.rows}.subspan(guess.start);
  const bool is_likely = guess.syntax.delimiter == '\t' || guess.syntax.delimiter == ' ' ||
                         text.rest()[table[0].offset] == '"';
  if (!is_likely || guess.start != 0 || !lacks_first_name(table, cells)) return false;
  options.note(text.place(text.line() + table[0].line_ends) +
               ": the header has one cell fewer than the rows, so the first column is taken to "
               "have no name, as R writes it (--row-names confirms this)");
  return true;
}

/// Judges the header that `guess` has found. Returns whether it lacks its first name.
bool judge_header(const input& text, const sample& guess, const read_options& options,
                  table_shape& shape) {
  if (options.row_names) return true;
  const cell_grid cells = guess.table_cells(text);
  if (guess_row_names(text, guess, cells, options)) return true;
  if (options.skip) return false;
  shape.mark = review_header(text, guess.rows, guess.start, cells, options);
  shape.titles = guess.titles(text);
  return false;
}

}  // namespace

std::optional<table_shape> read_table_start(input& text, text_format format,
                                            const read_options& options) {
  if (format == text_format::jsonl) {
    text.fail(
        text.line(),
        "this command does not look into JSON Lines: pass only --format lines to take whole lines");
  }
  const std::optional<char> declared = take_sep_line(text);
  skip_lines(text, options.skip.value_or(0));
  refuse_json(text, options);
  table_shape shape;
  const sample guess = guess_syntax(text, format, options.delimiter ? options.delimiter : declared,
                                    options, shape.quotes_in_doubt);
  shape.syntax = guess.syntax;
  shape.shows_escaping = guess.shows_escaping;
  csv_row row;
  if (guess.rows.empty()) {
    // All is blank, or a fault comes before the first row.
    while (read_row(text, shape.syntax, row)) text.consume(row.size, row.line_ends);
    return std::nullopt;
  }
  const bool has_row_names = !options.no_header && judge_header(text, guess, options, shape);
  const std::span<const row_traits> table = std::span{guess.rows}.subspan(guess.start);
  const row_traits& first = table[0];
  text.consume(first.offset, first.line_ends);
  shape.line = text.line();
  shape.has_spaced_cells =
      !options.trim && !options.delimiter && std::ranges::all_of(table, &row_traits::is_prose);
  shape.cells = options.has_any_width() ? guess.width : first.cells;
  shape.may_lack_first_name =
      !options.no_header && !has_row_names && rows_have_one_cell_more(table);
  shape.has_escaped_line_end = guess.has_escaped_line_end;
  if (has_row_names) {
    shape.names.emplace_back();
    shape.columns = first.used + 1;
    ++shape.cells;
  }
  for (const row_traits& next : table) {
    shape.columns = std::max(shape.columns, std::min(next.used, shape.cells));
  }
  if (!options.no_header && read_row(text, shape.syntax, row)) {
    shape.names.insert(shape.names.end(), row.cells.begin(), row.cells.end());
    shape.written_header = row.written;
    shape.header_end = text.rest()[row.size - 1];
    text.consume(row.size, row.line_ends);
  }
  return shape;
}

}  // namespace hashbound::detail
