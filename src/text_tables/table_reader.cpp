#include "text_tables/table_reader.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/text.hpp"
#include "text_tables/row_watch.hpp"

namespace hashbound::detail {
namespace {

std::string cell_count(std::size_t count) {
  return std::to_string(count) + (count == 1 ? " cell" : " cells");
}

/// The flags that would read a row whose cells are too few or too many, or nothing.
std::string width_advice(const table_shape& shape, const csv_row& row,
                         const read_options& options) {
  const std::string_view mark = likely_comment_mark(shape.written_header);
  std::string advice = syntax_advice(row.written, shape.syntax);
  if (!advice.empty()) return advice;
  const auto offer = [&advice](const std::string& other) {
    advice += (advice.empty() ? "pass " : ", or ") + other;
  };
  if (shape.has_escaped_line_end && !options.backslash_quotes) {
    return "pass --backslash-quotes if a backslash escapes a line end";
  }
  if (!mark.empty() && !options.comment) {
    offer(comment_flag(mark) + " if line " + std::to_string(shape.line) + " is a comment");
  }
  if (options.has_any_width()) offer("--value to choose one column");
  if (!options.short_rows && (options.no_header || row.cells.size() < shape.columns)) {
    offer("--short-rows if rows may lack their last cells");
  } else if (shape.mark <= header_mark::none) {
    offer("--no-header --short-rows if there is no header and rows may lack their last cells");
  }
  if (shape.may_lack_first_name) {
    offer("--row-names if the header lacks its first name, as R writes it");
  }
  return advice;
}

[[noreturn]] void refuse_width(const input& text, const table_shape& shape, const csv_row& row,
                               const read_options& options) {
  if (row.cells.size() >= shape.columns && row.used_cells() <= shape.cells) {
    text.fail(text.line(), "column " + std::to_string(row.used_cells()) +
                               " has no name and was empty so far, so it was taken for a trailing "
                               "separator: choose the value with --value");
  }
  const char delimiter = shape.syntax.delimiter;
  const std::string other = delimiter == '\t' ? "','" : "tab";
  std::string splitter = delimiter == '\t' ? "tabs" : in_quotes({&delimiter, 1});
  if (shape.syntax.by_whitespace) splitter = "whitespace";
  const std::string model = options.has_any_width()
                                ? "the first rows have at most "
                                : "line " + std::to_string(shape.line) + " has ";
  const std::string advice = width_advice(shape, row, options);
  text.fail(text.line(),
            "the row has " + cell_count(row.cells.size()) + " and " + model +
                std::to_string(shape.cells) + ", when split at " + splitter + ": " +
                (advice.empty() ? "" : advice + "; otherwise ") +
                "mend the row, --skip the lines above the table, or name another --delimiter" +
                (shape.cells == 1 ? " (" + other + " if there is only one column)" : ""));
}

void refuse_quoted_cells(const input& text, const csv_row& row) {
  for (const std::string_view cell : row.cells) {
    if (!cell.starts_with('"')) continue;
    if (!cell.ends_with('"') && std::ranges::count(cell, '"') % 2 == 0) continue;
    text.fail(text.line(), "the cell " + escaped(cell.substr(0, 200)) +
                               " opens a quote: pass --no-quotes to keep them, or --format csv "
                               "--delimiter tab to remove them");
  }
}

/// Gives each row `width` cells, and if it `may_be_wider` those that it has beyond. Returns the
/// number of rows of empty cells, which it skips.
template <class Sink>
std::uint64_t for_each_row(input& text, const table_shape& shape, const read_options& options,
                           std::size_t width, bool may_be_wider, const Sink& sink) {
  std::uint64_t empty_rows = 0;
  row_watch watch{text, shape, options};
  for (csv_row row; read_row(text, shape.syntax, row); text.consume(row.size, row.line_ends)) {
    if (row.is_blank()) {
      empty_rows += row.cells.size() >= shape.columns && !row.is_comment ? 1U : 0U;
      continue;
    }
    watch.see(row);
    if (shape.quotes_in_doubt) refuse_quoted_cells(text, row);
    if (row.cells.size() != width) {
      if (row.is_spaces() || row.written == "\x1a") continue;
      const bool is_wider = row.used_cells() > width;
      if (is_wider ? !may_be_wider : row.cells.size() < shape.columns && !options.short_rows) {
        refuse_width(text, shape, row, options);
      }
      if (!is_wider) row.cells.resize(width);
    }
    sink(row);
  }
  watch.finish();
  return empty_rows;
}

}  // namespace

void refuse_columns(const input& text, const table_shape& shape, const std::string& cause) {
  const bool is_padded = std::ranges::any_of(shape.names, [](const std::string& name) {
    return name.starts_with(' ') && is_padded_quote(name);
  });
  text.fail(shape.line,
            cause + (is_padded ? "; --trim removes the spaces and quotes from these names" : ""));
}

void doubt_spaced_cells(const input& text, const table_shape& shape, const read_options& options) {
  if (!shape.has_spaced_cells) return;
  options.note(text.place(shape.line) +
               ": a space follows the delimiter in each row, and stays at the start of its cell "
               "(--trim removes it, naming the --delimiter keeps it)");
}

column_choice choose_columns(const input& text, const table_shape& shape,
                             const read_options& options, column_chooser& chooser) {
  column_choice choice{};
  try {
    choice = chooser.choose(shape, options);
  } catch (const std::invalid_argument& fault) {
    refuse_columns(text, shape, fault.what());
  }
  doubt_spaced_cells(text, shape, options);
  return choice;
}

void read_table(input& text, text_format format, const read_options& options,
                column_chooser& chooser, const record_sink& sink) {
  const std::optional<table_shape> start = read_table_start(text, format, options);
  if (!start) return;
  const table_shape& shape = *start;
  const column_choice choice = choose_columns(text, shape, options, chooser);
  // No cell past this many may hold anything, or it would be lost unasked.
  std::size_t width = std::max(options.value ? shape.cells : shape.columns, choice.key + 1);
  for (const std::size_t column : choice.value) width = std::max(width, column + 1);
  if (options.no_header && width < shape.cells) {
    options.note(text.place(shape.line) +
                 ": the rows end with an empty cell, which is taken for a "
                 "trailing separator and left out of the value");
  }
  std::string joined;
  const bool may_be_wider = options.has_any_width() && options.value;
  for_each_row(text, shape, options, width, may_be_wider, [&](const csv_row& row) {
    const auto cell_at = [&](std::size_t at) { return row.cells[choice.value[at]]; };
    sink(row.cells[choice.key], joined_value(choice.value.size(), cell_at, joined), text.line());
  });
}

std::uint64_t read_cells(input& text, const table_shape& shape, const read_options& options,
                         const std::function<void(const csv_row&)>& sink) {
  return for_each_row(text, shape, options, shape.cells, options.has_any_width(), sink);
}

}  // namespace hashbound::detail
