#include "jobs/row_finder.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "jobs/json_types.hpp"
#include "table/column_builder.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {
namespace {

/// Every `step`th of the cells, from `first` on.
column text_column_of(const column_type& type, std::span<const std::string_view> cells,
                      std::size_t first, std::size_t step) {
  const std::size_t count = cells.size() / step;
  const auto cell_at = [&](std::size_t row) { return cells[first + row * step]; };
  const auto is_null = [&](std::size_t row) { return cell_at(row).data() == nullptr; };
  std::size_t bytes = 0;
  bool has_nulls = false;
  for (std::size_t row = 0; row < count; ++row) {
    bytes += cell_at(row).size();
    has_nulls |= is_null(row);
  }
  column_builder text{type, count};
  text.add_strings(count, bytes, cell_at);
  if (has_nulls) text.set_nulls(count, is_null);
  return text.finish();
}

}  // namespace

row_finder::row_finder(const dictionary& records) : records_(records) {
  if (!is_table(records)) {
    key_names_ = {"key"};
    choose_places({0});
    return;
  }
  table_ = std::make_shared<const stored_table>(records);
  for (const field& key : table_->schema().keys) key_names_.push_back(key.name);
  stored_cells_.resize(table_->cells().fields.size());
  choose_places(table_->schema().select_all());
}

std::string row_finder::name() const {
  return escaped(dictionary_access::shards_of(records_).name);
}

void row_finder::check_key_wishes(const std::string& flag,
                                  std::span<const column_wish> wishes) const {
  if (wishes.empty() || wishes.size() == key_names_.size()) return;
  std::vector<std::string> given;
  for (const column_wish& wish : wishes) given.push_back(wish.name.value_or(""));
  throw std::invalid_argument{
      flag + " names " + listed(given) + ", but the key of " + name() + " has " +
      std::to_string(key_names_.size()) + (key_names_.size() == 1 ? " column" : " columns") +
      (table_ ? ": " + listed(key_names_) : "") +
      (wishes.size() < key_names_.size() ? " (repeat " + flag + " for each)" : "")};
}

std::vector<column_wish> row_finder::or_key_names(std::vector<column_wish> wishes) const {
  if (!wishes.empty()) return wishes;
  for (const std::string& key : key_names_) wishes.push_back({key, std::nullopt});
  return wishes;
}

void row_finder::follow(dictionary& records, kept_shape kept,
                        std::function<void(const std::string&)> note) {
  following_ = following{&records, kept, std::move(note)};
}

std::vector<std::string> row_finder::shape(kept_shape kept) const {
  if (!table_) return {"a plain dictionary"};
  std::vector<std::string> traits{"a table", "whole keys"};
  if (const unsigned bits = table_->fingerprint_bits(); bits != 0) {
    traits.back() = "fingerprints of " + std::to_string(bits) + " bits";
  }
  for (const field& key : table_->schema().keys)
    traits.push_back("the key column " + in_quotes(key.name));
  if (kept >= kept_shape::rows)
    traits.emplace_back(has_repeats() ? "repeated keys" : "unique keys");
  if (kept == kept_shape::columns) {
    for (const field& next : columns_) traits.push_back("the column " + in_quotes(next.name));
  }
  return traits;
}

void row_finder::catch_up(following& wish) {
  std::optional<row_finder> newer;
  try {
    newer.emplace(reopen_records(records_));
  } catch (const error& cause) {
    if (was_written_in_place(records_)) {
      throw unfit_replacement{name() + " was written over while in use: write a new file beside " +
                              "it, and rename that"};
    }
    if (!std::exchange(wish.has_warned, true)) {
      wish.note(cause.what() +
                std::string{"; answers still come from the file that was there before"});
    }
    return;
  }
  const std::vector<std::string> had = shape(wish.kept);
  const std::vector<std::string> has = newer->shape(wish.kept);
  if (const auto [lost, gained] = std::ranges::mismatch(had, has); had != has) {
    throw unfit_replacement{name() +
                            " was replaced by a file that does not fit the answers so far: " +
                            (gained == has.end() ? "nothing" : *gained) + " in place of " +
                            (lost == had.end() ? "nothing" : *lost)};
  }
  wish.has_warned = false;
  *wish.records = records_ = newer->records_;
  table_ = std::move(newer->table_);
  stored_cells_ = std::move(newer->stored_cells_);
  choose_places(std::move(newer->places_));
}

std::optional<std::string> row_finder::misfit_of(std::size_t at, const json_cell& cell) const {
  if (!table_ || !table_->schema().keys[at].type.is_variable() || cell.kind != json_kind::number ||
      is_written_whole(cell.text)) {
    return std::nullopt;
  }
  const field& key = table_->schema().keys[at];
  return "the column " + in_quotes(key_names_[at]) + " has the number " + std::string{cell.text} +
         ", and the table's key " + in_quotes(key.name) + " is " + key.type.name() +
         ": write it as a string, or build the table with --type " + escaped(key.name) + "=int64";
}

void row_finder::choose(std::span<const std::string> names) {
  std::vector<std::string> offered{"value"};
  if (table_) {
    offered.clear();
    for (const field& next : table_->schema().columns) offered.push_back(next.name);
    if (table_->schema().has_positions && std::ranges::count(offered, "position") == 0) {
      offered.emplace_back("position");
    }
  }
  std::vector<std::size_t> places;
  try {
    for (const std::string& wanted : names) {
      const std::size_t place = find_among(offered, "--columns", {wanted, std::nullopt});
      if (std::ranges::count(places, place) != 0) {
        throw std::invalid_argument{"--columns names " + in_quotes(wanted) + " twice"};
      }
      places.push_back(place);
    }
  } catch (const std::invalid_argument& cause) {
    throw std::invalid_argument{name() + ": " + cause.what()};
  }
  choose_places(std::move(places));
  for (std::size_t at = 0; at < columns_.size(); ++at) columns_[at].name = offered[places_[at]];
}

void row_finder::choose_places(std::vector<std::size_t> places) {
  places_ = std::move(places);
  chosen_cells_.resize(places_.size());
  if (table_) room_.keep_only(table_->cells(), places_);
  columns_.clear();
  for (const std::size_t place : places_) {
    field& chosen =
        columns_.emplace_back(table_ ? table_->cells().fields[place] : field{"value", text_type()});
    if (chosen.type.is_categorical()) chosen.type = chosen.type.element();
  }
}

std::span<const row_finder::stored_rows> row_finder::find(std::span<const std::string_view> cells) {
  if (following_ && !records_.is_current()) catch_up(*following_);
  fault_.clear();
  if (!table_) {
    found_.resize(cells.size());
    records_.find_many(cells, found_);
    for (std::size_t at = 0; at < cells.size(); ++at) {
      if (cells[at].data() == nullptr) found_[at].reset();
    }
    return found_;
  }
  // A fault in one column may hide an earlier one in the next.
  while (!cells.empty()) {
    try {
      find_typed(cells);
      return found_;
    } catch (const cell_error& misfit) {
      fault_ = misfit.cause();
      cells = cells.first(misfit.row() * key_names_.size());
    }
  }
  return {};
}

std::span<const row_finder::stored_rows> row_finder::find_lines(
    std::span<const std::string_view> lines) {
  const std::size_t width = key_names_.size();
  if (width == 1) return find(lines);
  std::vector<std::vector<std::string>> records;
  records.reserve(lines.size());
  std::vector<std::string_view> cells;
  for (const std::string_view line : lines) {
    if (line.empty()) {
      cells.resize(cells.size() + width);
      continue;
    }
    std::optional<std::vector<std::string>> record = cells_of_record(line);
    if (!record || record->size() != width) break;
    for (const std::string& cell : records.emplace_back(std::move(*record)))
      cells.emplace_back(cell);
  }
  const std::span<const stored_rows> found = find(cells);
  if (found.size() != lines.size() && fault_.empty()) {
    fault_ = in_quotes(lines[found.size()]) + " is no key: that is a CSV record of the " +
             std::to_string(width) + " columns " + listed(key_names_);
  }
  return found;
}

void row_finder::find_typed(std::span<const std::string_view> cells) {
  const std::vector<field>& keys = table_->schema().keys;
  std::vector<column> texts;
  texts.reserve(keys.size());
  for (const field& key : keys) {
    const column_type given = reads_bytes_ && key.type.is_binary() ? bytes_type() : text_type();
    texts.push_back(text_column_of(given, cells, texts.size(), keys.size()));
  }
  keys_.find(*table_, texts, key_names_, table_->plan_for(texts[0].size), found_);
}

std::span<const nullable_cell> row_finder::take_row(std::string_view& rows) {
  if (!table_) {
    std::ranges::fill(chosen_cells_, std::exchange(rows, {}));
    return chosen_cells_;
  }
  table_->cells().split(table_->take_plain_row(rows, room_), stored_cells_);
  for (std::size_t at = 0; at < places_.size(); ++at) {
    const nullable_cell& cell = stored_cells_[places_[at]];
    chosen_cells_[at].reset();
    if (!cell) continue;
    const std::string_view value = table_->value_of(table_->cells().fields[places_[at]], *cell);
    chosen_cells_[at].emplace(value.data(), value.size());
  }
  return chosen_cells_;
}

}  // namespace hashbound::detail
