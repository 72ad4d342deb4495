#include "text_tables/dialect.hpp"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "core/text.hpp"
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
  const bool splits = first.cells > 1 || (guess.width > 1 && options.no_header);
  const bool mostly_fits = first.cells > 1 && 2 * guess.fitting > guess.rows.size() - guess.start;
  if (!splits) return rank{};
  return rank{true, first.wanted_names != 0, mostly_fits,
              -static_cast<std::int64_t>(first.line_ends), guess.all_fit()};
}

sample guess_delimiter(input& text, const read_options& options) {
  sample best{text, {',', !options.no_quotes}, options};
  std::optional<char> rival;
  for (const char delimiter : {';', '\t', '|'}) {
    sample next{text, {delimiter, !options.no_quotes}, options};
    const auto rank = plausibility(next, options);
    if (rank > plausibility(best, options)) {
      best = std::move(next);
      rival.reset();
    } else if (rank == plausibility(best, options) && std::get<0>(rank) && next.all_fit()) {
      rival = delimiter;
    }
  }
  if (rival) {
    text.fail(text.line() + best.rows[best.start].line_ends,
              "two delimiters fit every row: pass " + delimiter_flag(best.syntax.delimiter) +
                  " or " + delimiter_flag(*rival));
  }
  return best;
}

/// In TSV proper a quote is data, but spreadsheets write TSV with the quotes of CSV.
sample guess_tsv_quotes(input& text, char delimiter, const read_options& options, bool& in_doubt) {
  sample plain{text, {delimiter, false}, options};
  if (options.no_quotes) return plain;
  sample quoted{text, {delimiter, true}, options};
  const bool header_is_quoted = !options.no_header && !quoted.rows.empty() &&
                                text.rest()[quoted.rows[quoted.start].offset] == '"';
  if (header_is_quoted || quoted.has_doubled_quotes || (quoted.all_fit() && !plain.all_fit())) {
    return quoted;
  }
  in_doubt = quoted.fault == row_status::complete;
  return plain;
}

sample guess_syntax(input& text, text_format format, std::optional<char> delimiter,
                    const read_options& options, bool& quotes_in_doubt) {
  if (format != text_format::tsv) {
    return delimiter ? sample{text, {*delimiter, !options.no_quotes}, options}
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

}  // namespace

bool can_delimit(char byte) noexcept {
  return static_cast<unsigned char>(byte) < 0x80 && byte != '"' && byte != '\n' && byte != '\r';
}

std::optional<table_shape> read_table_start(input& text, text_format format,
                                            const read_options& options) {
  const std::optional<char> declared = take_sep_line(text);
  while (text.line() <= options.skip.value_or(0)) {
    const std::size_t size = peek_line(text).size();
    if (size == 0) text.fail(text.line(), "the file ends within the lines that --skip leaves out");
    text.consume(size, 1);
  }
  table_shape shape;
  const sample guess = guess_syntax(text, format, options.delimiter ? options.delimiter : declared,
                                    options, shape.quotes_in_doubt);
  shape.syntax = guess.syntax;
  csv_row row;
  if (guess.rows.empty()) {
    // All is blank, or a fault comes before the first row.
    while (read_row(text, shape.syntax, row)) text.consume(row.size, row.line_ends);
    return std::nullopt;
  }
  if (!options.no_header && !options.skip) review_header(text, guess.rows, guess.start, options);
  const row_traits& first = guess.rows[guess.start];
  text.consume(first.offset, first.line_ends);
  shape.line = text.line();
  shape.cells = first.cells;
  for (const row_traits& next : std::span{guess.rows}.subspan(guess.start)) {
    shape.columns = std::max(shape.columns, std::min(next.used, first.cells));
  }
  if (!options.no_header && read_row(text, shape.syntax, row)) {
    shape.names.assign(row.cells.begin(), row.cells.end());
    text.consume(row.size, row.line_ends);
  }
  return shape;
}

}  // namespace hashbound::detail
