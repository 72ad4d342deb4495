#include "table/stored_table.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "table/cast.hpp"
#include "table/file_section.hpp"
#include "table/row_decoder.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t most_listed_rows = 2048;

table_header table_header_of(const dictionary_view& view) {
  const auto common = load<frame>(view.bytes().data());
  if ((common.required_features & table_feature) == 0 ||
      common.header_size < sizeof(table_header)) {
    throw_damaged(view.name(), "the header is incomplete");
  }
  return load<table_header>(view.bytes().data());
}

table_schema schema_of(const dictionary& records) {
  const shard_set& shards = dictionary_access::shards_of(records);
  if (!is_table(records)) {
    throw format_error{escaped(shards.name) +
                       ": not a table but a plain dictionary: open it with hashbound.open in "
                       "Python, or hashbound::dictionary::open in C++, or hashbound_open in C"};
  }
  const table_header header = table_header_of(shards.views.front());
  const stored_section schema{records, shards.views.front(), header.schema, header.schema_size};
  if (checksum(schema.head) != header.schema_checksum) {
    throw_damaged(shards.name, "its schema does not match its checksum");
  }
  for (const dictionary_view& view : shards.views) {
    if (table_header_of(view).schema_checksum == header.schema_checksum) continue;
    throw_damaged(shards.name, "its shards differ in their schemas");
  }
  return table_schema::from_bytes(schema.head, shards.name, schema.tail);
}

/// Collects rows with their keys, unless those are dropped.
class keyed_rows {
 public:
  keyed_rows(const stored_table& table, std::span<const std::size_t> chosen, std::size_t expected)
      : table_(&table), decoder_(table, chosen, expected), cells_(table.schema().keys.size()) {
    if (table.fingerprint_bits() != 0) return;
    for (const field& key : table.schema().keys) keys_.emplace_back(key.type, expected);
  }

  /// Whether a batch of a listing should end.
  [[nodiscard]] bool is_full() const noexcept {
    return size_ >= most_listed_rows || bytes_ + decoder_.expanded_bytes() >= std::size_t{1} << 22;
  }

  void add(std::string_view key, std::string_view row) {
    if (!keys_.empty() && !table_->keys().split(key, cells_)) table_->throw_unsound_row();
    for (std::size_t at = 0; at < keys_.size(); ++at) keys_[at].add(cells_[at]);
    bytes_ += key.size() + row.size();
    hold(row);
  }

  void add_nulls() {
    for (column_builder& key : keys_) key.add_null();
    hold(std::nullopt);
  }

  std::vector<column> finish() {
    flush();
    size_ = bytes_ = 0;
    std::vector<column> columns;
    for (column_builder& key : keys_) require_valid(*table_, columns.emplace_back(key.finish()));
    for (column& cells : decoder_.finish()) columns.push_back(std::move(cells));
    return columns;
  }

 private:
  void hold(std::optional<std::string_view> row) {
    rows_.push_back(row);
    ++size_;
    // How large a compressed row is shows only once it is decoded.
    if (rows_.size() == (table_->is_compressed() ? 8 : most_listed_rows)) flush();
  }

  void flush() {
    check_interruption();
    decoder_.add(rows_);
    rows_.clear();
  }

  const stored_table* table_;
  row_decoder decoder_;
  std::vector<column_builder> keys_;
  std::vector<std::string_view> cells_;
  std::vector<std::optional<std::string_view>> rows_;
  std::size_t size_ = 0;
  std::size_t bytes_ = 0;
};

/// Finds the rows at positions of the source.
class position_finder {
 public:
  explicit position_finder(const stored_table& table) : table_(&table) {
    room_.keep_only(table.cells(), {});
  }

  /// Calls visit(key, row) for each position, with no row for a dropped one or for -1.
  template <class Visit>
  void find(std::span<const std::int64_t> positions, const Visit& visit) {
    encoded_.resize(positions.size());
    wanted_.resize(positions.size());
    found_.resize(positions.size());
    for (std::size_t at = 0; at < positions.size(); ++at) {
      encoded_[at] = key_layout::position_key(static_cast<std::uint64_t>(positions[at]));
      wanted_[at] = {encoded_[at].data(), encoded_[at].size()};
    }
    find_whole(table_->records(), wanted_, found_);
    for (std::size_t at = 0; at < positions.size(); ++at) wanted_[at] = found_[at].value_or("");
    find_whole(table_->records(), wanted_, found_);
    for (std::size_t at = 0; at < positions.size(); ++at) {
      if (positions[at] >= 0 && !found_[at]) throw_damaged(table_->name(), "a position has no row");
      visit(wanted_[at], positions[at] < 0 ? std::nullopt : row_at(*found_[at], positions[at]));
    }
  }

 private:
  /// Of the first of the rows.
  std::int64_t position_of(std::string_view rows) {
    const std::string_view row = table_->take_plain_row(rows, room_);
    return load<std::int64_t>(row.data() + table_->cells().places.back());
  }

  [[nodiscard]] std::string_view first_row(std::string_view rows) const {
    return table_->take_row(rows);
  }

  /// The rows of a key are in the source's order. Where they are many, their starts are kept, so
  /// that to take them all is not quadratic.
  std::optional<std::string_view> row_at(std::string_view value, std::int64_t position) {
    if (value.size() > 4096 && table_->schema().has_repeats) {
      std::vector<std::string_view>& marks = marks_[value.data()];
      for (std::string_view rest = marks.empty() ? value : ""; !rest.empty();
           rest.remove_prefix(first_row(rest).size())) {
        if (marks.empty() || marks.back().size() - rest.size() > 1024) marks.push_back(rest);
      }
      value = *(std::partition_point(
                    marks.begin() + 1, marks.end(),
                    [&](std::string_view rest) { return position_of(rest) <= position; }) -
                1);
    }
    for (std::string_view row = first_row(value);; row = first_row(value)) {
      if (position_of(row) == position) return row;
      value.remove_prefix(row.size());
      if (value.empty()) return std::nullopt;
    }
  }

  const stored_table* table_;
  std::vector<std::array<char, 7>> encoded_;
  std::vector<std::string_view> wanted_;
  std::vector<std::optional<std::string_view>> found_;
  std::map<const char*, std::vector<std::string_view>> marks_;
  expansion room_;
};

}  // namespace

stored_table::stored_table(const dictionary& records)
    : records_(records),
      schema_(schema_of(records)),
      keys_(schema_),
      cells_(schema_),
      codings_(table_codings::of(records, cells_)) {
  if (const auto& prints = dictionary_access::shards_of(records).fingerprints) {
    fingerprint_bits_ = prints->bits();
  }
  for (const dictionary_view& view : dictionary_access::shards_of(records).views) {
    source_rows_ += table_header_of(view).source_rows;
  }
  if (has_position_records() && source_rows_ > records.size()) {
    throw_damaged(name(), "it has fewer records than its header says");
  }
}

const std::string& stored_table::name() const noexcept {
  return dictionary_access::shards_of(records_).name;
}

std::uint64_t stored_table::key_count() const noexcept {
  return records_.size() - (has_position_records() ? source_rows_ : 0);
}

std::uint64_t stored_table::row_count() const noexcept {
  return schema_.has_repeats ? source_rows_ : key_count();
}

double stored_table::error_bound() const noexcept {
  return fingerprint_bits_ == 0 ? 0 : fingerprint_bound(fingerprint_bits_);
}

void stored_table::require_keys(const std::string& deed) const {
  if (fingerprint_bits_ == 0) return;
  throw std::invalid_argument{escaped(name()) +
                              ": the table has dropped its keys and holds only their fingerprints, "
                              "so it cannot " +
                              deed};
}

std::optional<std::string_view> stored_table::find(std::string_view key) const {
  if (fingerprint_bits_ == 0) return records_.find(key);
  std::optional<std::string_view> rows;
  find_whole(records_, {&key, 1}, {&rows, 1});
  return rows;
}

lookup_route stored_table::plan_for(std::size_t keys) const {
  const shard_set& shards = dictionary_access::shards_of(records_);
  shards.disk->expect(keys);
  // The copier compares keys, and only a row's address tells its codings.
  if (fingerprint_bits_ != 0 || is_compressed()) return lookup_route::mapping;
  return shards.disk->is_on_disk() ? lookup_route::mapping : shards.pages->plan(shards.views, keys);
}

std::string_view stored_table::value_of(const field& own, std::string_view cell) const {
  if (own.type.is_categorical()) {
    std::uint64_t code = 0;
    std::memcpy(&code, cell.data(), cell.size());
    if (code < own.categories.size()) return own.categories[code];
  } else if (is_valid_cell(own.type, cell)) {
    return cell;
  }
  throw_damaged(name(), "a cell of the column " + in_quotes(own.name) + " is not of its type");
}

void stored_table::throw_unsound_row() const {
  throw_damaged(name(), "a row does not fit the schema");
}

void stored_table::require_positions() const {
  if (schema_.has_positions) return;
  throw std::invalid_argument{escaped(name()) + ": the table was built without positions"};
}

std::vector<column> stored_table::take(const column& positions,
                                       std::span<const std::size_t> chosen) const {
  require_positions();
  require_keys("give the row of a position: build it with its keys");
  if (!positions.type.is_number() && positions.type.kind != type_kind::null) {
    throw type_mismatch{"positions are integers, not " + positions.type.name()};
  }
  const column numbers = cast(positions, int64_type(), if_beyond::refuse, "positions");
  dictionary_access::shards_of(records_).disk->expect(numbers.size);
  keyed_rows rows{*this, chosen, numbers.size};
  position_finder finder{*this};
  std::vector<std::int64_t> batch;
  for (std::size_t at = 0; at < numbers.size; ++at) {
    const auto position = numbers.is_null(at) ? -1 : load<std::int64_t>(numbers[at].data());
    if (position < -1 || std::cmp_greater_equal(position, source_rows_)) {
      throw cell_error{at, std::to_string(position) + " is no position: the source had " +
                               std::to_string(source_rows_) + " rows"};
    }
    batch.push_back(position);
    if (batch.size() < most_listed_rows && at + 1 < numbers.size) continue;
    finder.find(batch, [&rows](std::string_view key, std::optional<std::string_view> row) {
      row ? rows.add(key, *row) : rows.add_nulls();
    });
    batch.clear();
  }
  return rows.finish();
}

void stored_table::for_each_batch(const batch_visitor& visit) const {
  if (!has_position_records()) return static_cast<void>(for_each_batch_by_slot(visit));
  dictionary_access::shards_of(records_).disk->expect(records_.size());
  const auto pass = dictionary_access::begin_pass(records_);
  keyed_rows rows{*this, schema_.select_all(), 0};
  position_finder finder{*this};
  std::vector<std::int64_t> batch;
  for (std::uint64_t first = 0; first < source_rows_; first += batch.size()) {
    batch.resize(std::min<std::size_t>(most_listed_rows, source_rows_ - first));
    std::iota(batch.begin(), batch.end(), first);
    finder.find(batch, [&](std::string_view key, std::optional<std::string_view> row) {
      if (row) rows.add(key, *row);
      if (rows.is_full()) visit(rows.finish());
    });
  }
  visit(rows.finish());
}

std::uint64_t stored_table::for_each_batch_by_slot(const batch_visitor& visit) const {
  std::uint64_t count = 0;
  keyed_rows rows{*this, schema_.select_all(), 0};
  for (auto [key, value] : records_) {
    if (keys_.is_position_key(key)) continue;
    for (bool is_first = true; is_first || !value.empty(); is_first = false) {
      rows.add(key, take_row(value));
      ++count;
      if (rows.is_full()) visit(rows.finish());
    }
  }
  visit(rows.finish());
  return count;
}

void stored_table::verify() const {
  records_.verify();
  for (const dictionary_view& view : dictionary_access::shards_of(records_).views) {
    // A few rows would not check all of the codings.
    if (const row_unpacker* unpacker = unpacker_for(view.bytes())) {
      for (const column_coding& own : unpacker->codings().columns)
        static_cast<void>(own.list.whole());
    }
  }
  const std::uint64_t by_slot = for_each_batch_by_slot([](std::span<const column>) {});
  std::uint64_t rows = has_position_records() ? 0 : by_slot;
  if (has_position_records()) {
    for_each_batch([&rows](std::span<const column> columns) { rows += columns[0].size; });
  }
  if (rows != row_count() || by_slot != rows) {
    throw_damaged(name(), "its rows do not add up to what its header says");
  }
}

}  // namespace hashbound::detail
