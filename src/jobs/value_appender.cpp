#include "jobs/value_appender.hpp"

#include <algorithm>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"

namespace hashbound::detail {

value_appender::value_appender(const row_finder& finder, const read_options& reading,
                               const filter_options& options, buffered_output& output)
    : finder_(&finder),
      reading_(&reading),
      escapes_(options.escape),
      output_(&output),
      formulas_(options.escape_formulas) {}

void value_appender::write_line(std::string_view line, std::span<const nullable_cell> cells) {
  output_->write(with_escapes(line));
  for (std::size_t at = 0; at < cells.size(); ++at) {
    const std::string_view value = text_of_cell(finder_->columns()[at].type, cells[at], text_);
    output_->write("\t");
    output_->write(with_escapes(value));
    if (!escapes_) doubt_bare_value(line, value, '\t');
  }
}

void value_appender::write_row(std::string_view row, const csv_syntax& syntax, std::string_view key,
                               std::span<const nullable_cell> cells) {
  cells_.clear();
  for (std::size_t at = 0; at < cells.size(); ++at) {
    const column_type& type = finder_->columns()[at].type;
    std::string_view value = with_escapes(text_of_cell(type, cells[at], text_));
    if (!finder_->is_typed()) {
      value = formulas_.guarded(value);
    } else if (has_free_text(type)) {
      value = formulas_.guarded_unless_number(value);
    }
    cells_ += syntax.delimiter;
    const bool is_empty_text = finder_->is_typed() && cells[at] && value.empty();
    if (is_empty_text && syntax.quotes) {
      cells_ += "\"\"";
    } else {
      append_cell(cells_, value, syntax);
    }
    if (!syntax.quotes && !syntax.backslashes) doubt_bare_value(key, value, syntax.delimiter);
  }
  output_->write(row);
  output_->write(cells_);
}

void value_appender::write_object(std::string_view object, std::string_view key,
                                  std::span<const nullable_cell> cells) {
  if (!finder_->is_typed() && utf8_prefix(*cells[0]) != cells[0]->size()) {
    throw error{"the value of " + in_quotes(key) + " is not UTF-8 text, which JSON cannot hold"};
  }
  cells_ = cells.empty() ? "" : ",";
  append_json_members(cells_, finder_->columns(), cells);
  output_->write(object.substr(0, object.rfind('}')));
  output_->write(cells_ += '}');
}

void value_appender::append_name(std::string& header, const csv_syntax& syntax,
                                 std::string_view name) {
  header += syntax.delimiter;
  append_cell(header, formulas_.guarded_unless_number(with_escapes(name)), syntax);
}

std::string_view value_appender::with_escapes(std::string_view text) {
  return escapes_ ? with_backslashes(text, escaped_) : text;
}

void value_appender::doubt_bare_value(std::string_view key, std::string_view value,
                                      char delimiter) {
  const auto breaks = [delimiter](char byte) {
    return byte == delimiter || byte == '\n' || byte == '\r';
  };
  if (has_doubted_value_ || std::ranges::none_of(value, breaks)) return;
  has_doubted_value_ = true;
  const bool is_tab = delimiter == '\t';
  reading_->note(
      "the value of " + in_quotes(key) + " holds a line break or " +
      (is_tab ? "a tab" : "the delimiter") +
      ", and is printed as it is, so it reads as another row or cell (" +
      (is_tab ? "--escape writes these as \\n and \\t" : "without --no-quotes it is quoted") + ")");
}

}  // namespace hashbound::detail
