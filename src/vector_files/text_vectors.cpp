#include "vector_files/text_vectors.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <vector>

#include "core/text.hpp"
#include "geometry/points.hpp"
#include "text_tables/dialect.hpp"
#include "text_tables/format_choice.hpp"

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

/// As 1.5, 1,5, NA or #DIV/0!, and so no name.
bool stands_for_number(std::string_view cell) {
  cell = trimmed(cell);
  const bool is_error =
      cell.starts_with('#') && (cell.ends_with('!') || cell == "#N/A" || cell == "#NAME?");
  const bool is_missing = is_error || cell == "NA" || cell == "N/A" || cell == "NULL";
  const std::size_t at = cell.find_first_not_of("+-.");
  const bool has_digits = at < cell.size() && cell[at] >= '0' && cell[at] <= '9';
  return is_missing || number_from(cell) ||
         (has_digits && cell.find_first_not_of("0123456789+-.,eE ") == std::string_view::npos);
}

/// As pandas and R name the columns that have no names.
bool counts_from(std::size_t next, cell_list cells) {
  return std::ranges::all_of(
      cells, [&next](std::string_view cell) { return cell == std::to_string(next++); });
}

bool is_unnamed(std::string_view name) { return name.empty() || name.starts_with("Unnamed: "); }

class number_table {
 public:
  number_table(input& text, const read_options& options, bool may_have_header,
               const vector_sink& sink)
      : text_(&text), options_(&options), may_have_header_(may_have_header), sink_(&sink) {}

  void take(cell_list given) {
    const cell_list cells = given.size() == 1 ? split_at_spaces(given[0]) : given;
    if (cells.empty() || (columns_ == 0 && take_header(cells, given.size()))) return;
    if (columns_ == 0) start(cells, given.size() == 1);
    const std::size_t count = cells.size() - std::min(labels_, cells.size());
    if (count != columns_) {
      fail(" has " + std::to_string(count) + (count == 1 ? " number" : " numbers") +
           ", and the first has " + std::to_string(columns_));
    }
    for (std::size_t column = labels_; column < cells.size(); ++column) {
      const std::optional<double> number = number_from(cells[column]);
      if (!number) refuse_cell(cells[column], column);
      if (const char* fault = coordinate_fault(std::abs(*number)))
        fail(std::string{" has "} + fault);
      numbers_.push_back(*number);
    }
    if (++rows_ % chunk_rows(columns_) == 0) flush();
  }

  void finish() {
    if (columns_ == 0 && header_.is_numbered) take_header_as_row();
    flush();
  }

 private:
  /// The last line above the data that is no comment.
  struct header_line {
    std::uint64_t line = 0;
    std::size_t cells = 0;
    /// Differs from `cells` if that is 1.
    std::size_t names = 0;
    std::size_t unnamed = 0;
    /// It reads 0,1,2, and so may be data.
    bool is_numbered = false;
  };

  void flush() {
    (*sink_)({{numbers_.data(), columns_ == 0 ? 0 : numbers_.size() / columns_, columns_},
              std::nullopt});
    numbers_.clear();
  }

  cell_list split_at_spaces(std::string_view line) {
    words_.clear();
    for (std::size_t at = 0; (at = line.find_first_not_of(" \t", at)) < line.size();
         at += words_.back().size()) {
      words_.push_back(line.substr(at, line.find_first_of(" \t", at) - at));
      if (words_.size() > most_vector_columns) fail(" has over 2^24 numbers");
    }
    return words_;
  }

  bool take_header(cell_list names, std::size_t cells) {
    if (!may_have_header_ || header_.is_numbered) return false;
    if (names[0].starts_with('#') && !stands_for_number(names[0])) return true;
    const auto unnamed =
        static_cast<std::size_t>(std::ranges::find_if_not(names, is_unnamed) - names.begin());
    const cell_list rest = names.subspan(unnamed);
    const bool is_numbered =
        unnamed == 0 && header_.line == 0 && names.size() > 1 && counts_from(0, names);
    const bool labels_numbered = unnamed != 0 && (counts_from(0, rest) || counts_from(1, rest));
    if (!is_numbered && !labels_numbered && std::ranges::any_of(names, stands_for_number))
      return false;
    header_ = {text_->line(), cells, names.size(), rest.empty() ? 0 : unnamed, is_numbered};
    return true;
  }

  /// Holds the first row of data against the header.
  void start(cell_list cells, bool by_spaces) {
    columns_ = cells.size();
    if (header_.line == 0) return;
    if (header_.is_numbered) {
      const auto has_point = [](std::string_view cell) {
        return cell.find('.') != std::string_view::npos;
      };
      if (std::ranges::any_of(cells, has_point))
        return warn("taken as a header that numbers the columns (--no-header makes it a row)");
      if (header_.names > 2)
        warn("taken as a row, though it looks like a header (--skip 1 or --no-header settles it)");
      return take_header_as_row();
    }
    const std::size_t names = by_spaces ? header_.names : header_.cells;
    const bool lacks_one_name = names > 1 && names + 1 == cells.size();  // As R writes it.
    if (names != cells.size() && !lacks_one_name) {
      fail(" has " + std::to_string(cells.size()) + " cells, and the header " +
           std::to_string(names) +
           ": pass --skip if that is a title, and write numbers with a decimal point");
    }
    labels_ = lacks_one_name ? 1 : std::min(header_.unnamed, cells.size() - 1);
    columns_ -= labels_;
    if (labels_ != 0)
      warn("the columns at the left have no name, so they are left out as the rows' labels");
  }

  void take_header_as_row() {
    columns_ = header_.names;
    numbers_.resize(columns_);
    std::iota(numbers_.begin(), numbers_.end(), 0);
    ++rows_;
  }

  void warn(const std::string& doubt) const {
    options_->note(text_->place(header_.line) + ": " + doubt);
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
  header_line header_;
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
      empty_rows +=
          row.is_blank() && (row.cells.size() > 1 || text.rest().starts_with('"')) ? 1U : 0U;
      if (!row.is_blank())
        table.take(cell_list{row.cells}.first(
            std::max(row.used_cells(), std::min(row.cells.size(), shape->columns))));
    }
    if (empty_rows != 0) {
      options.note(input_name(path) + ": rows of empty cells get no row number, and it has " +
                   std::to_string(empty_rows));
    }
  }
  table.finish();
}

}  // namespace hashbound::detail
