#include "jobs/diff_changes.hpp"

#include <utility>

#include "core/text.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t most_named_keys = 10;

std::string key_in_message(const diff_plan& plan, const diff_row& row) {
  std::string text;
  for (const std::size_t key : plan.keys) {
    if (!text.empty()) text += ' ';
    text += escaped(plan.columns[key].name) + '=' + in_quotes(row.cells[key]);
  }
  return text;
}

bool are_close(std::string_view a, std::string_view b, const written_number& tolerance) {
  const auto first = written_number::of_signed(a);
  const auto second = written_number::of_signed(b);
  return first && second && lies_within(*first, *second, tolerance);
}

}  // namespace

change_reader::cursor::cursor(const diff_plan& plan, std::size_t side, string_merger merger)
    : layout(plan, side), records(std::move(merger)), ahead(records.next()) {}

void change_reader::cursor::advance() {
  has_row = ahead.has_value();
  if (!ahead) return;
  record = *ahead;
  layout.decode(record, row);
  ahead = records.next();
}

change_reader::change_reader(const diff_plan& plan, string_merger old_records,
                             string_merger new_records)
    : plan_(&plan),
      sides_{cursor{plan, old_side, std::move(old_records)},
             cursor{plan, new_side, std::move(new_records)}} {
  counts_.changed_cells.resize(plan.columns.size());
}

const row_change* change_reader::next() {
  while (take_rows()) {
    change_.columns.clear();
    if (change_.is_changed()) find_changed_cells();
    if (change_.is_changed() && change_.columns.empty()) continue;
    count_change();
    return &change_;
  }
  return nullptr;
}

void change_reader::skip_rest() {
  while (next() != nullptr) {
  }
}

/// Takes the lower of the two next rows, or both if they are a pair. The rows of a repeated key
/// are a pair only if they are equal.
bool change_reader::take_rows() {
  for (const std::size_t side : {old_side, new_side}) {
    if (std::exchange(is_taken_[side], false)) sides_[side].advance();
  }
  const auto& [a, b] = sides_;
  if (!a.has_row && !b.has_row) return false;
  int order = a.has_row ? -1 : 1;
  if (a.has_row && b.has_row) order = a.row.through_key.compare(b.row.through_key);
  const std::string_view key = (order <= 0 ? a : b).row.through_key;
  if (key != repeated_key_ &&
      ((order <= 0 && a.is_key_repeated()) || (order >= 0 && b.is_key_repeated()))) {
    repeated_key_ = key;
    is_repeat_counted_ = false;
  }
  if (order == 0 && key == repeated_key_)
    order = a.row.through_values.compare(b.row.through_values);
  is_taken_ = {order <= 0, order >= 0};
  change_.rows = {order <= 0 ? &a.row : nullptr, order >= 0 ? &b.row : nullptr};
  return true;
}

void change_reader::find_changed_cells() {
  const diff_row& a = sides_[old_side].row;
  const diff_row& b = sides_[new_side].row;
  if (a.through_values == b.through_values) return;
  for (const std::size_t key : plan_->keys) {
    if (plan_->compares_kinds && a.kind(key) != b.kind(key)) change_.columns.push_back(key);
  }
  for (const std::size_t column : plan_->compared) {
    const bool is_alike =
        (!plan_->compares_kinds || a.kind(column) == b.kind(column)) &&
        (a.values[column] == b.values[column] ||
         (plan_->tolerance && are_close(a.values[column], b.values[column], *plan_->tolerance)));
    if (!is_alike) change_.columns.push_back(column);
  }
}

void change_reader::count_change() {
  if (change_.is_changed()) {
    ++counts_.changed;
    for (const std::size_t column : change_.columns) ++counts_.changed_cells[column];
    return;
  }
  ++counts_.only_in[change_.side()];
  const diff_row& row = sides_[change_.side()].row;
  // A list has nothing to pair, so its repeats are no cause for doubt.
  if (plan_->is_list || row.through_key != repeated_key_ || std::exchange(is_repeat_counted_, true))
    return;
  if (++counts_.repeated_keys <= most_named_keys) {
    counts_.first_repeated_keys.push_back(key_in_message(*plan_, row));
  }
}

std::vector<std::size_t> counted_columns(const diff_plan& plan, const change_counts& counts) {
  std::vector<std::size_t> columns = plan.keys;
  std::erase_if(columns, [&counts](std::size_t key) { return counts.changed_cells[key] == 0; });
  columns.insert(columns.end(), plan.compared.begin(), plan.compared.end());
  return columns;
}

std::string repeats_warning(const change_counts& counts) {
  if (counts.repeated_keys == 0) return {};
  std::string keys;
  for (const std::string& key : counts.first_repeated_keys)
    keys += (keys.empty() ? "" : ", ") + key;
  if (counts.repeated_keys > most_named_keys) {
    keys += " and " + std::to_string(counts.repeated_keys - most_named_keys) + " more";
  }
  return (counts.repeated_keys == 1 ? "the key " + keys + " is repeated, so its"
                                    : "the keys " + keys + " are repeated, so their") +
         " rows are not paired: equal ones cancel, and the rest count as removed and added (a "
         "further --key column may tell them apart)";
}

}  // namespace hashbound::detail
