#include "vector_files/text_vectors.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>
#include <vector>

#include "core/text.hpp"
#include "geometry/points.hpp"
#include "text_tables/comments.hpp"
#include "text_tables/dialect.hpp"
#include "text_tables/format_choice.hpp"
#include "vector_files/column_guess.hpp"
#include "vector_files/line_form.hpp"
#include "vector_files/vector_header.hpp"

namespace hashbound::detail {
namespace {

/// A row that waits until there are enough to choose the columns by.
class held_row {
 public:
  held_row(cell_list given, std::uint64_t line) : line_(line) {
    for (const std::string_view cell : given) bytes_ += cell;
    std::size_t at = 0;
    for (const std::string_view cell : given)
      cells_.push_back(
          std::string_view{bytes_}.substr(std::exchange(at, at + cell.size()), cell.size()));
  }
  held_row(const held_row&) = delete;
  held_row& operator=(const held_row&) = delete;

  [[nodiscard]] cell_list cells() const noexcept { return cells_; }
  [[nodiscard]] std::uint64_t line() const noexcept { return line_; }
  [[nodiscard]] std::size_t size() const noexcept { return bytes_.size() + cells_.size(); }

 private:
  std::uint64_t line_;
  std::string bytes_;
  std::vector<std::string_view> cells_;
};

class number_table {
 public:
  number_table(const input& text, const vector_options& options, const line_form& form,
               const vector_sink& sink)
      : text_(&text), options_(&options), form_(form), sink_(&sink), header_(text, options.text) {}

  /// The cells that a row should have, even if the last of them are empty.
  [[nodiscard]] std::size_t width() const noexcept {
    return width_ != 0 ? width_ : header_.cells();
  }

  void take(cell_list cells) {
    const bool by_spaces = cells.size() == 1 && !holds_vector(cells[0]);
    cell_list words = by_spaces ? words_of(cells[0]) : cells;
    if (words.empty()) return;
    if (options_->text.short_rows && (width_ != 0 || !by_spaces)) words = padded(words);
    if (!places_.empty()) return add_row(words, text_->line());
    if (held_.empty()) {
      if (stands_above_data(cells, words)) return;
      header_.meet_data(words, by_spaces);
      hold_header_as_row();
    }
    hold(words, text_->line());
    if (held_.size() == 200 || held_bytes_ > std::size_t{1} << 20) choose_columns();
  }

  column_report finish() {
    if (width_ == 0) {
      header_.meet_end();
      hold_header_as_row();
    }
    if (!held_.empty()) choose_columns();
    if (form_.promised_rows.value_or(rows_) != rows_) {
      warn(counts_line_, "it promises " + std::to_string(*form_.promised_rows) +
                             " vectors, and the file has " + std::to_string(rows_));
    }
    flush();
    return std::move(report_);
  }

 private:
  cell_list words_of(std::string_view line) {
    split_words(line, words_);
    if (const std::optional<std::string>& mark = options_->text.comment) {
      const auto is_comment = [&mark](std::string_view word) {
        return starts_comment(word, *mark);
      };
      words_.erase(std::ranges::find_if(words_, is_comment), words_.end());
    }
    if (words_.size() > most_vector_columns) fail(text_->line(), " has over 2^24 numbers");
    if (form_.numbers == 0 || width_ == 0 || words_.size() <= form_.numbers + 1) return words_;
    // A few of GloVe's labels have spaces in them.
    const auto numbers = words_.end() - static_cast<std::ptrdiff_t>(form_.numbers);
    if (std::none_of(words_.begin() + 1, numbers, stands_for_number))
      words_.erase(words_.begin() + 1, numbers);
    return words_;
  }

  /// A row of data gets empty cells for those that it lacks.
  cell_list padded(cell_list cells) {
    if (cells.size() >= width() || (width_ == 0 && std::ranges::none_of(cells, stands_for_number)))
      return cells;
    padded_.assign(cells.begin(), cells.end());
    padded_.resize(width());
    return padded_;
  }

  bool stands_above_data(cell_list cells, cell_list words) {
    if (form_.promised_rows) {
      if (counts_line_ != 0) return false;
      counts_line_ = text_->line();
      return true;
    }
    const bool has_hash_for_label = form_.numbers != 0 && words.size() == form_.numbers + 1 &&
                                    words[0].starts_with('#') && number_from(words.back());
    return !options_->text.no_header && !has_hash_for_label && header_.take(cells, words);
  }

  void hold(cell_list cells, std::uint64_t line) {
    if (held_.empty()) width_ = cells.size();
    held_bytes_ += held_.emplace_back(cells, line).size();
  }

  void hold_header_as_row() {
    const std::vector<std::string> row = header_.first_row();
    if (!row.empty()) hold(std::vector<std::string_view>(row.begin(), row.end()), header_.line());
  }

  void choose_columns() {
    const column_names& header = header_.names();
    column_evidence table;
    table.width = width_;
    table.has_header = header_.line() != 0 && header_.line() != held_[0].line();
    if (!header.are_guessed) table.names = header.names;
    table.unnamed = form_.promised_rows ? 1 : header_.unnamed();
    table.is_labelled = form_.numbers != 0;
    for (const held_row& row : held_) {
      if (row.cells().size() == width_) table.rows.push_back(row.cells());
    }
    // What was guessed is told only if it worked.
    std::vector<std::string> doubts;
    places_ = columns_of(table, [&doubts](const std::string& doubt) { doubts.push_back(doubt); });
    const bool is_vector_cell = places_.size() == 1 && holds_vector(table.rows[0][places_[0]]);
    if (!header.names.empty() && !is_vector_cell) {
      for (const std::size_t column : places_) report_.read.names.push_back(header.names[column]);
      report_.read.are_guessed = header.are_guessed;
    }
    evidence_ = &table;
    for (const held_row& row : held_) add_row(row.cells(), row.line());
    evidence_ = nullptr;
    for (const std::string& doubt : doubts)
      warn(table.has_header ? header_.line() : held_[0].line(), doubt);
    held_.clear();
  }

  column_places columns_of(const column_evidence& table,
                           const std::function<void(const std::string&)>& note) {
    const column_request& request = options_->columns;
    if (auto places = requested_columns(request, header_.names(), width_, report_)) {
      if (request.list.empty() && places->size() != width_) {
        note("only the columns that are coordinates in the other file are read, and not " +
             columns_text(other_columns(*places, width_), table.names) + " (--columns chooses)");
      }
      return std::move(*places);
    }
    if (form_.promised_rows) return other_columns({0}, width_);
    return guess_coordinates(table, note);
  }

  void add_row(cell_list cells, std::uint64_t line) {
    if (cells.size() != width_) {
      const bool has_numbers_alone = places_.size() == width_ && report_.dimension == width_;
      refuse_length(line, cells.size(), width_, has_numbers_alone ? " number" : " cell");
    }
    const std::size_t before = numbers_.size();
    for (const std::size_t column : places_) {
      if (const std::optional<double> number = number_from(cells[column])) {
        add_number(*number, line);
      } else {
        add_vector(cells[column], line, column);
      }
    }
    const std::size_t count = numbers_.size() - before;
    if (rows_ == 0) report_.dimension = count;
    if (count > most_vector_columns) fail(line, " has over 2^24 numbers");
    if (count != report_.dimension) refuse_length(line, count, report_.dimension, " number");
    if (++rows_ % chunk_rows(count) == 0) flush();
  }

  void add_number(double number, std::uint64_t line) {
    if (const char* fault = coordinate_fault(std::abs(number)))
      fail(line, std::string{" has "} + fault);
    numbers_.push_back(number);
  }

  void add_vector(std::string_view cell, std::uint64_t line, std::size_t column) {
    // Among plain numbers, (5) is how accountants write -5.
    if (!holds_vector(cell) ||
        (trimmed(cell).starts_with('(') && cell.find(',') == std::string_view::npos))
      refuse_cell(cell, line, column);
    split_vector(cell, entries_);
    const std::string place = " in column " + std::to_string(column + 1);
    if (entries_.empty()) fail(line, " has an empty vector" + place);
    for (const std::string_view entry : entries_) {
      const std::optional<double> number = number_from(entry);
      if (!number) {
        fail(line, " has " + in_quotes(entry) + " in the vector" + place + ", which is no number" +
                       (entry == "..." ? ": it was shortened for printing, so save it again in full"
                                       : ""));
      }
      add_number(*number, line);
    }
  }

  void flush() {
    const std::size_t columns = report_.dimension;
    (*sink_)(
        {{numbers_.data(), columns == 0 ? 0 : numbers_.size() / columns, columns}, std::nullopt});
    numbers_.clear();
  }

  [[noreturn]] void refuse_length(std::uint64_t line, std::size_t count, std::size_t wanted,
                                  const std::string& noun) const {
    fail(line, " has " + std::to_string(count) + noun + (count == 1 ? "" : "s") +
                   ", and the first has " + std::to_string(wanted));
  }

  [[noreturn]] void refuse_cell(std::string_view cell, std::uint64_t line,
                                std::size_t column) const {
    std::string advice;
    if (cell.find_first_of("[{") != std::string_view::npos) {
      advice = ": write a vector as \"[0.1, 0.2]\", in quotes";
    } else if (cell.find(',') != std::string_view::npos) {
      advice = ": write numbers with a decimal point and no commas, and a vector in brackets";
    } else if (rows_ == 0 && header_.line() == 0 && !cell.empty()) {
      advice = ": pass --skip if this is a header or a title";
    }
    const column_places plain = evidence_ == nullptr ? column_places{} : plain_columns(*evidence_);
    if (width_ > 1 && options_->columns.list.empty() &&
        cell.find_first_of("[{") == std::string_view::npos) {
      advice += "; if the column is no coordinate, leave it out with ";
      advice += plain.empty() ? "--columns" : columns_flag(plain, evidence_->names);
    }
    fail(line, " has " + (cell.empty() ? "nothing" : in_quotes(cell)) + " in column " +
                   std::to_string(column + 1) + ", which is no number" + advice);
  }

  [[noreturn]] void fail(std::uint64_t line, const std::string& fault) const {
    text_->fail(line, row_name(rows_ + (places_.empty() ? held_.size() : 0)) + fault);
  }

  void warn(std::uint64_t line, const std::string& doubt) const {
    options_->text.note(text_->place(line) + ": " + doubt);
  }

  const input* text_;
  const vector_options* options_;
  line_form form_;
  const vector_sink* sink_;
  vector_header header_;
  std::uint64_t counts_line_ = 0;
  /// The cells of the first row of data.
  std::size_t width_ = 0;
  std::deque<held_row> held_;
  std::size_t held_bytes_ = 0;
  /// While the held rows are added, for the advice in an error.
  const column_evidence* evidence_ = nullptr;
  /// Empty until the columns are chosen.
  column_places places_;
  column_report report_;
  std::size_t rows_ = 0;
  std::vector<std::string_view> words_;
  std::vector<std::string_view> padded_;
  std::vector<std::string_view> entries_;
  std::vector<double> numbers_;
};

/// R puts a header in quotes even if its names are numbers, and the numbers below it in none.
bool is_quoted_header(const input& text, const csv_row& row) {
  std::string_view next = text.rest().substr(row.size);
  next = next.substr(0, next.find_first_of("\r\n"));
  return row.written.ends_with('"') && number_from(row.cells.back()) && !row.cells[0].empty() &&
         !next.empty() && !next.ends_with('"');
}

}  // namespace

column_report read_text_vectors(std::unique_ptr<byte_source> source, const std::string& path,
                                const vector_options& options, const vector_sink& sink) {
  read_options reading = options.text;
  text_format format =
      format_of(path, reading) == text_format::tsv ? text_format::tsv : text_format::csv;
  reading.no_header = true;  // Here a header is known by having no numbers.
  input text = open_text(std::move(source), path, format, reading);
  const std::optional<line_form> form = find_line_form(text, reading);
  if (form) {
    format = text_format::csv;
    reading.delimiter = no_delimiter;
    reading.by_whitespace = false;
    reading.no_quotes = true;
  }
  number_table table{text, options, form.value_or(line_form{}), sink};
  std::uint64_t empty_rows = 0;
  if (const std::optional<table_shape> shape = read_table_start(text, format, reading)) {
    for (csv_row row; read_row(text, shape->syntax, row); text.consume(row.size, row.line_ends)) {
      empty_rows +=
          row.is_blank() && (row.cells.size() > 1 || text.rest().starts_with('"')) ? 1U : 0U;
      if (text.line() == shape->line && !options.text.no_header && is_quoted_header(text, row)) {
        reading.note(text.place(text.line()) +
                     ": taken as a row, though its numbers are in quotes like a header's (--skip " +
                     std::to_string(text.line()) + " leaves it out, --no-header confirms it)");
      }
      const std::size_t width = std::min(row.cells.size(), std::max(shape->columns, table.width()));
      if (!row.is_blank())
        table.take(cell_list{row.cells}.first(std::max(row.used_cells(), width)));
    }
  }
  column_report report = table.finish();
  if (empty_rows != 0) {
    reading.note(input_name(path) + ": rows of empty cells get no row number, and it has " +
                 std::to_string(empty_rows));
  }
  return report;
}

}  // namespace hashbound::detail
