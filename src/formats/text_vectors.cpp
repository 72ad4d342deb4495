#include "formats/text_vectors.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <vector>

#include "core/text.hpp"
#include "formats/dialect.hpp"
#include "formats/format_choice.hpp"
#include "geometry/points.hpp"

namespace hashbound::detail {
namespace {

using cell_list = std::span<const std::string_view>;

std::optional<double> number_from(std::string_view cell) {
  cell = trimmed(cell);
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  double number = 0;
  const auto [end, status] = std::from_chars(cell.begin(), cell.end(), number);
  if (status == std::errc::invalid_argument || end != cell.end()) return std::nullopt;
  // Out of range, it is 0 or an infinity.
  return status == std::errc{} ? number : std::strtod(std::string{cell}.c_str(), nullptr);
}

/// As in 1.5, -.5 or 1,5, and so no name.
bool starts_as_number(std::string_view cell) {
  const std::size_t at = cell.find_first_not_of(" +-.");
  return number_from(cell) ||
         (at < cell.size() &&
          cell.find_first_not_of("0123456789+-.,eE ") == std::string_view::npos &&
          cell[at] >= '0' && cell[at] <= '9');
}

/// The names that pandas gives to columns that have none.
bool counts_from_zero(cell_list cells) {
  std::size_t next = 0;
  return std::ranges::all_of(
      cells, [&next](std::string_view cell) { return cell == std::to_string(next++); });
}

class number_table {
 public:
  number_table(input& text, const read_options& options, bool may_have_header,
               const vector_sink& sink)
      : text_(&text), options_(&options), may_have_header_(may_have_header), sink_(&sink) {}

  void take(cell_list cells) {
    if (cells.size() == 1) cells = split_at_spaces(cells[0]);
    if (cells.empty()) return;
    if (numbers_.empty() && rows_ == 0 && may_have_header_ && take_header(cells)) return;
    if (columns_ == 0) columns_ = cells.size();
    cells = cells.subspan(labels_);
    if (cells.size() != columns_) {
      fail(" has " + std::to_string(cells.size()) + (cells.size() == 1 ? " number" : " numbers") +
           ", and the first has " + std::to_string(columns_));
    }
    for (const std::string_view& cell : cells) {
      const std::optional<double> number = number_from(cell);
      if (!number) refuse_cell(cell, labels_ + static_cast<std::size_t>(&cell - cells.data()));
      if (const char* fault = coordinate_fault(std::abs(*number)))
        fail(std::string{" has "} + fault);
      numbers_.push_back(*number);
    }
    if (++rows_ % chunk_rows(columns_) == 0) flush();
  }

  void flush() {
    (*sink_)({{numbers_.data(), columns_ == 0 ? 0 : numbers_.size() / columns_, columns_},
              std::nullopt});
    numbers_.clear();
  }

 private:
  cell_list split_at_spaces(std::string_view line) {
    words_.clear();
    for (std::size_t at = 0; (at = line.find_first_not_of(" \t", at)) < line.size();
         at += words_.back().size()) {
      words_.push_back(line.substr(at, line.find_first_of(" \t", at) - at));
      if (words_.size() > most_vector_columns) fail(" has over 2^24 numbers");
    }
    return words_;
  }

  /// Any row above the data that has no number is a title or a header.
  bool take_header(cell_list cells) {
    const auto warn = [this](const char* doubt) {
      options_->note(text_->place(text_->line()) + doubt);
    };
    const bool has_labels = cells.size() > 1 && cells[0].empty() && !cells[1].empty();
    const bool is_numbered = counts_from_zero(cells.subspan(has_labels ? 1 : 0));
    if (is_numbered && !has_labels && cells.size() > 2) {
      warn(": taken as a row, though it looks like a header (--skip 1 or --no-header settles it)");
    }
    if (!(is_numbered && has_labels) && std::ranges::any_of(cells, starts_as_number)) return false;
    if (has_labels) warn(": the first column has no name, so it is left out as the rows' labels");
    labels_ = has_labels ? 1 : 0;
    columns_ = has_labels ? cells.size() - 1 : 0;
    // After a full header, a row of "NA" is a fault.
    may_have_header_ = words_.empty() ? std::ranges::count(cells, "") > 1 || cells.back().empty()
                                      : cells[0].starts_with('#');
    return true;
  }

  [[noreturn]] void refuse_cell(std::string_view cell, std::size_t column) const {
    std::string advice = rows_ == 0 ? ": pass --skip if this is a header or a title" : "";
    if (cell.find(',') != std::string_view::npos)
      advice = ": write numbers with a decimal point and no commas";
    fail(" has " + (cell.empty() ? "nothing" : in_quotes(cell)) + " in column " +
         std::to_string(column + 1) + ", which is no number" + advice);
  }

  [[noreturn]] void fail(const std::string& fault) const {
    text_->fail(text_->line(), row_name(rows_) + fault);
  }

  input* text_;
  const read_options* options_;
  bool may_have_header_;
  const vector_sink* sink_;
  /// The columns at the left that are no coordinates.
  std::size_t labels_ = 0;
  std::size_t columns_ = 0;
  std::size_t rows_ = 0;
  std::vector<std::string_view> words_;
  std::vector<double> numbers_;
};

}  // namespace

void read_text_vectors(std::unique_ptr<byte_source> source, const std::string& path,
                       read_options options, const vector_sink& sink) {
  const text_format format =
      format_of(path, options) == text_format::tsv ? text_format::tsv : text_format::csv;
  const bool may_have_header = !std::exchange(options.no_header, true);
  input text = open_text(std::move(source), path, format, options);
  number_table table{text, options, may_have_header, sink};
  if (const std::optional<table_shape> shape = read_table_start(text, format, options)) {
    std::uint64_t empty_rows = 0;
    for (csv_row row; read_row(text, shape->syntax, row); text.consume(row.size, row.line_ends)) {
      empty_rows += row.is_blank() && row.cells.size() > 1 ? 1U : 0U;
      if (!row.is_blank())
        table.take(cell_list{row.cells}.first(
            std::max(row.used_cells(), std::min(row.cells.size(), shape->columns))));
    }
    if (empty_rows != 0) {
      options.note(input_name(path) + ": rows of empty cells get no row number, and it has " +
                   std::to_string(empty_rows));
    }
  }
  table.flush();
}

}  // namespace hashbound::detail
