#pragma once

#include <span>
#include <string>
#include <string_view>

#include "jobs/buffered_output.hpp"
#include "jobs/filter.hpp"
#include "jobs/formula_guard.hpp"
#include "jobs/row_finder.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {

/// Writes a line or row that `filter --values` keeps, followed by the cells that its key has, in
/// the syntax of the input and without a line end. All arguments of the constructor must outlive
/// it.
class value_appender {
 public:
  value_appender(const row_finder& finder, const read_options& reading,
                 const filter_options& options, buffered_output& output);

  void write_line(std::string_view line, std::span<const nullable_cell> cells);
  void write_row(std::string_view row, const csv_syntax& syntax, std::string_view key,
                 std::span<const nullable_cell> cells);
  /// Requires an object with a member. Throws hashbound::error for a value that is not UTF-8.
  void write_object(std::string_view object, std::string_view key,
                    std::span<const nullable_cell> cells);

  /// Appends a delimiter and the name of a column to a header.
  void append_name(std::string& header, const csv_syntax& syntax, std::string_view name);
  /// Warns of the formulas that were written.
  void review() const { formulas_.review(reading_->note); }

 private:
  std::string_view with_escapes(std::string_view text);
  void doubt_bare_value(std::string_view key, std::string_view value, char delimiter);

  const row_finder* finder_;
  const read_options* reading_;
  bool escapes_;
  buffered_output* output_;
  formula_guard formulas_;
  bool has_doubted_value_ = false;
  std::string text_;
  std::string escaped_;
  std::string cells_;
};

}  // namespace hashbound::detail
