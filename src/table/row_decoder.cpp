#include "table/row_decoder.hpp"

#include <algorithm>
#include <array>

#include "core/frame.hpp"
#include "table/strided_copy.hpp"

namespace hashbound::detail {

void require_valid(const stored_table& table, const column& cells) {
  if (cells.first_invalid() == cells.size) return;
  throw_damaged(table.name(), "a cell is no " + cells.type.name());
}

row_decoder::row_decoder(const stored_table& table, std::span<const std::size_t> chosen,
                         std::size_t expected, bool decodes)
    : table_(&table), chosen_(chosen.begin(), chosen.end()), decodes_(decodes) {
  const cell_layout& layout = table.cells();
  for (const std::size_t at : chosen) {
    const field& own = layout.fields[at];
    if (own.type.is_variable()) {
      variable_targets_.resize(std::max(variable_targets_.size(), layout.places[at] + 1));
      variable_targets_[layout.places[at]] = columns_.size();
    }
    columns_.emplace_back(own.type, expected, decodes ? nullptr : own.categories.whole());
  }
  null_row_.append(layout.fixed_width, '\0').append(layout.null_bytes, '\xff');
  null_row_.append(layout.variable.size(), '\0');
  no_nulls_.assign(layout.null_bytes, '\0');
  if (table.is_compressed()) room_.keep_only(layout, chosen);
}

bool row_decoder::locate(std::span<const std::optional<std::string_view>> rows) {
  const cell_layout& layout = table_->cells();
  const std::size_t fixed = layout.fixed_width;
  const std::size_t head = layout.head_width();
  // The sizes that a row may have, besides those from `head` on if cells vary.
  const std::size_t bare = layout.has_optional_bits ? fixed : head;
  const std::size_t slack = layout.variable.empty() ? 0 : ~std::size_t{0} / 2;
  const std::size_t least_with_bits = std::max(head, fixed + 1);
  const std::optional<std::string_view> null_row = null_row_;
  const char* no_nulls = no_nulls_.data();
  starts_.resize(rows.size());
  bits_.resize(rows.size());
  const char** starts = starts_.data();
  const char** bits = bits_.data();
  rests_.resize(variable_targets_.empty() ? 0 : rows.size());
  std::string_view* rests = rests_.empty() ? nullptr : rests_.data();
  unsigned misfits = 0;
  bool has_bits = false;
  for (std::size_t at = 0; at < rows.size(); ++at) {
    // Choices by index take no branch, which absent keys would mispredict.
    const std::array<const std::optional<std::string_view>*, 2> either{&null_row, &rows[at]};
    const std::string_view row = **either[rows[at].has_value() ? 1 : 0];
    const std::size_t own_bits = row.size() >= least_with_bits ? 1 : 0;
    misfits |= (row.size() == bare ? 0U : 1U) & (row.size() - head <= slack ? 0U : 1U);
    has_bits |= own_bits != 0;
    starts[at] = row.data();
    bits[at] = std::array{no_nulls, row.data() + own_bits * fixed}[own_bits];
    if (rests != nullptr) rests[at] = {row.data() + std::min(head, row.size()), row.end()};
  }
  if (misfits != 0) table_->throw_unsound_row();
  return has_bits;
}

void row_decoder::add(std::span<const std::optional<std::string_view>> rows) {
  if (chosen_.empty()) return;
  if (!table_->is_compressed()) return add_plain(rows);
  while (!rows.empty()) {
    rows = rows.subspan(expand_some(rows));
    add_plain(plain_rows_);
  }
}

std::size_t row_decoder::expand_some(std::span<const std::optional<std::string_view>> rows) {
  // So many bytes stay in the processor's cache until they are copied.
  constexpr std::size_t enough = std::size_t{1} << 16;
  growing_bytes& expanded = room_.rows;
  expanded.clear();
  ends_.clear();
  while (ends_.size() < rows.size() && expanded.size() < enough) {
    const std::optional<std::string_view>& row = rows[ends_.size()];
    const row_unpacker* unpacker = row ? table_->unpacker_for(*row) : nullptr;
    if (unpacker != nullptr && !unpacker->expand(*row, room_)) table_->throw_unsound_row();
    ends_.push_back(expanded.size());
  }
  // The memory may have moved while it grew. No expanded row is empty.
  plain_rows_.assign(rows.begin(), rows.begin() + std::ssize(ends_));
  std::size_t start = 0;
  for (std::size_t at = 0; at < ends_.size(); start = ends_[at++]) {
    if (ends_[at] != start) plain_rows_[at].emplace(expanded.data() + start, ends_[at] - start);
  }
  expanded_bytes_ += expanded.size();
  return ends_.size();
}

void row_decoder::add_plain(std::span<const std::optional<std::string_view>> rows) {
  const cell_layout& layout = table_->cells();
  const bool has_bits = locate(rows);
  add_variable(rows.size());
  for (std::size_t at = 0; at < chosen_.size(); ++at) {
    column_builder& target = columns_[at];
    const std::size_t own = chosen_[at];
    if (const std::size_t width = target.type().cell_width(); width != 0) {
      copy_cells(
          rows.size(), width,
          [cells = target.add_cells(rows.size()), width](std::size_t row) {
            return cells + row * width;
          },
          [starts = starts_.data(), place = layout.places[own]](std::size_t row) {
            return starts[row] + place;
          });
    }
    if (!has_bits) continue;
    target.set_nulls(rows.size(), [bits = bits_.data(), own](std::size_t row) {
      return (bits[row][own / 8] >> own % 8 & 1) != 0;
    });
  }
}

void row_decoder::add_variable(std::size_t count) {
  cells_.resize(rests_.size());
  std::string_view* cells = cells_.data();
  std::string_view* rests = rests_.data();
  for (const std::optional<std::size_t>& target : variable_targets_) {
    std::size_t bytes = 0;
    for (std::size_t row = 0; row < count; ++row) {
      if (!take_sized(rests[row], cells[row])) table_->throw_unsound_row();
      bytes += cells[row].size();
    }
    if (!target) continue;
    columns_[*target].add_strings(count, bytes, [cells](std::size_t row) { return cells[row]; });
  }
}

column row_decoder::values_of(const field& own, const column& codes) const {
  column_builder values{own.type.element(), codes.size};
  for (std::size_t row = 0; row < codes.size; ++row) {
    codes.is_null(row) ? values.add_null() : values.add(table_->value_of(own, codes[row]));
  }
  return values.finish();
}

std::vector<column> row_decoder::finish() {
  expanded_bytes_ = 0;
  std::vector<column> made;
  for (column_builder& target : columns_) {
    if (decodes_ && target.type().is_categorical()) {
      made.push_back(values_of(table_->cells().fields[chosen_[made.size()]], target.finish()));
      continue;
    }
    // What lies under a null is a value too in a sound file, and some readers of Arrow rely on it.
    column all = made.emplace_back(target.finish());
    if (!all.type.is_categorical() || all.categories->size != 0) all.valid = nullptr;
    require_valid(*table_, all);
  }
  return made;
}

}  // namespace hashbound::detail
