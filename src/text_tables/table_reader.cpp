#include "text_tables/table_reader.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

std::string cell_count(std::size_t count) {
  return std::to_string(count) + (count == 1 ? " cell" : " cells");
}

[[noreturn]] void refuse_width(const input& text, const table_shape& shape, const csv_row& row) {
  if (row.cells.size() >= shape.columns && row.used_cells() <= shape.cells) {
    text.fail(text.line(), "column " + std::to_string(row.used_cells()) +
                               " has no name and was empty so far, so it was taken for a trailing "
                               "separator: choose the value with --value");
  }
  const char delimiter = shape.syntax.delimiter;
  const std::string other = delimiter == '\t' ? "','" : "tab";
  text.fail(text.line(),
            "the row has " + cell_count(row.cells.size()) + " and line " +
                std::to_string(shape.line) + " has " + std::to_string(shape.cells) +
                ", when split at " + (delimiter == '\t' ? "tabs" : in_quotes({&delimiter, 1})) +
                ": mend the row, --skip the lines above the table, or name another --delimiter" +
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

/// Gives each row `width` cells. Returns the number of rows of empty cells, which it skips.
template <class Sink>
std::uint64_t for_each_row(input& text, const table_shape& shape, std::size_t width,
                           const Sink& sink) {
  std::uint64_t empty_rows = 0;
  for (csv_row row; read_row(text, shape.syntax, row); text.consume(row.size, row.line_ends)) {
    if (row.is_blank()) {
      empty_rows += row.cells.size() >= shape.columns ? 1U : 0U;
      continue;
    }
    if (shape.quotes_in_doubt) refuse_quoted_cells(text, row);
    if (row.cells.size() != width) {
      if (row.is_spaces()) continue;
      if (row.cells.size() < shape.columns || row.used_cells() > width) {
        refuse_width(text, shape, row);
      }
      row.cells.resize(width);
    }
    sink(row);
  }
  return empty_rows;
}

}  // namespace

void read_table(input& text, text_format format, const read_options& options,
                column_chooser& chooser, const record_sink& sink) {
  const std::optional<table_shape> start = read_table_start(text, format, options);
  if (!start) return;
  const table_shape& shape = *start;
  column_choice choice{};
  try {
    choice = chooser.choose(shape, options);
  } catch (const std::invalid_argument& fault) {
    text.fail(shape.line, fault.what());
  }
  // No cell past this many may hold anything, or it would be lost unasked.
  std::size_t width = std::max(options.value ? shape.cells : shape.columns, choice.key + 1);
  for (const std::size_t column : choice.value) width = std::max(width, column + 1);
  if (options.no_header && width < shape.cells) {
    options.note(text.place(shape.line) +
                 ": the rows end with an empty cell, which is taken for a "
                 "trailing separator and left out of the value");
  }
  std::string joined;
  for_each_row(text, shape, width, [&](const csv_row& row) {
    const auto cell_at = [&](std::size_t at) { return row.cells[choice.value[at]]; };
    sink(row.cells[choice.key], joined_value(choice.value.size(), cell_at, joined), text.line());
  });
}

std::uint64_t read_cells(input& text, const table_shape& shape,
                         const std::function<void(const csv_row&)>& sink) {
  return for_each_row(text, shape, shape.cells, sink);
}

}  // namespace hashbound::detail
