#include "jobs/text_rows.hpp"

#include <utility>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "table/cell_text.hpp"

namespace hashbound::detail {

text_rows::text_rows(table_writer& writer, std::span<const chosen_column> columns,
                     std::size_t key_count, const column_type& cell_type, std::string input_name,
                     std::uint64_t lines_before)
    : writer_(&writer),
      columns_(columns),
      key_count_(key_count),
      input_name_(std::move(input_name)),
      lines_before_(lines_before) {
  cells_.reserve(columns.size());
  for (const chosen_column& next : columns) {
    cells_.emplace_back(cell_type);
    bytes_of_any_row_ += 8 + next.type.cell_width();
  }
}

void text_rows::flush() {
  if (places_.empty()) return;
  std::vector<column> batch;
  batch.reserve(cells_.size());
  for (column_builder& next : cells_) batch.push_back(next.finish());
  try {
    writer_->add(batch, places_);
  } catch (const cell_error& fault) {
    explain(fault, batch);
  }
  places_.clear();
  bytes_ = 0;
}

void text_rows::explain(const cell_error& fault, std::span<const column> batch) const {
  const std::size_t row = fault.row();
  const std::uint64_t line = places_[row] - lines_before_;
  std::string cell;
  for (std::size_t at = 0; at < batch.size(); ++at) {
    if (columns_[at].inferred_from != json_kind::missing && !batch[at].is_null(row) &&
        parse_cell(columns_[at].type, batch[at][row], cell) != fit::exact) {
      refuse_misfit(line, at, in_quotes(batch[at][row]));
    }
  }
  refuse(line, fault.cause());
}

void text_rows::refuse_misfit(std::uint64_t line, std::size_t at, const std::string& shown) const {
  const chosen_column& owner = columns_[at];
  const bool may_be_real = owner.type.is_integer() && at >= key_count_;
  const std::string flag = "--type " + escaped(owner.name);
  refuse(line, "the column " + in_quotes(owner.name) + " has " + shown +
                   ", but the first lines made it " + owner.type.name() + ": pass " +
                   (may_be_real ? flag + "=float64, " : "") + flag +
                   "=string or another type that holds all its values");
}

void text_rows::refuse_null_key(std::uint64_t line, std::size_t at, bool is_empty) const {
  refuse(line, "the column " + in_quotes(columns_[at].name) + " is " +
                   (is_empty ? "empty" : "null or missing") + ", and a key cannot be null");
}

void text_rows::refuse(std::uint64_t line, const std::string& cause) const {
  throw format_error{input_name_ + ", line " + std::to_string(line) + ": " + cause};
}

}  // namespace hashbound::detail
