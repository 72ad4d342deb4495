#include "jobs/join_batch.hpp"

namespace hashbound::detail {
namespace {

/// Formatting stops at the first line that ends past this, until the output has been written.
constexpr std::size_t most_formatted = std::size_t{1} << 20;

}  // namespace

join_batch::join_batch(row_finder finder, join_kind how, bool escapes_formulas, const input& text)
    : finder_(std::move(finder)),
      how_(how),
      escapes_formulas_(escapes_formulas),
      text_(&text),
      nulls_(std::string(finder_.columns().size(), ',') + '\n') {}

void join_batch::prepare() noexcept try {
  found_ = finder_.find(rows_.keys());
  format();
} catch (...) {
  failure_ = std::current_exception();
}

void join_batch::finish(join_sink& sink) {
  while (true) {
    sink.write(output_);
    output_.clear();
    if (failure_ || next_ == found_.size()) break;
    try {
      format();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }
  for (const auto& [row, message] : notes_) {
    if (row <= next_) sink.note(message);
  }
  if (failure_) std::rethrow_exception(failure_);
  if (next_ != rows_.size()) text_->fail(rows_.line(next_), finder_.fault());
  sink.formulas.absorb(formulas_);
  sink.has_matched |= has_matched_;
  clear();
}

void join_batch::format() {
  const bool keeps_absent = how_ == join_kind::left || how_ == join_kind::anti;
  const bool appends = how_ == join_kind::left || how_ == join_kind::inner;
  for (; next_ < found_.size() && output_.size() < most_formatted; ++next_) {
    const row_finder::stored_rows& found = found_[next_];
    has_matched_ |= found.has_value();
    if (found && appends) {
      if (unwritten_.empty()) unwritten_ = *found;
      if (!format_matches(unwritten_)) return;
    } else if (found ? how_ == join_kind::semi : keeps_absent) {
      start_line();
      output_ += nulls_;
    }
  }
}

/// Returns false if the buffer is full before the last.
bool join_batch::format_matches(std::string_view& matches) {
  const std::span<const field> columns = finder_.columns();
  do {
    const std::span<const nullable_cell> cells = finder_.take_row(matches);
    start_line();
    for (std::size_t at = 0; at < cells.size(); ++at) {
      output_ += ',';
      append_csv_value(output_, columns[at].type, cells[at], formulas_);
    }
    output_ += '\n';
  } while (!matches.empty() && output_.size() < most_formatted);
  return matches.empty();
}

void join_batch::start_line() {
  output_ += rows_.row(next_);
  for (; next_formulas_ < row_formulas_.size(); ++next_formulas_) {
    const auto& [row, seen] = row_formulas_[next_formulas_];
    if (row == next_) formulas_.absorb(seen);
    if (row >= next_) break;
  }
}

void join_batch::clear() {
  // Each slot would otherwise come to keep room for the longest row.
  if (rows_.bytes() > most_formatted) rows_ = {};
  if (output_.capacity() > 4 * most_formatted) output_.shrink_to_fit();
  rows_.clear();
  notes_.clear();
  row_formulas_.clear();
  found_ = {};
  next_ = 0;
  next_formulas_ = 0;
  formulas_ = formula_guard{escapes_formulas_};
}

}  // namespace hashbound::detail
