#include <hashbound/table/table.hpp>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "table/cell_variant.hpp"
#include "table/join.hpp"

namespace hashbound {
namespace detail {

struct found_columns {
  [[nodiscard]] const column& named(std::string_view name) const {
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      throw std::invalid_argument{in_quotes(name) + " is no column of the batch"};
    return rows.columns[static_cast<std::size_t>(found - names.begin())];
  }

  void require_row(std::size_t row) const {
    if (row >= rows.size) throw std::out_of_range{"the batch has no row " + std::to_string(row)};
  }

  joined rows;
  std::vector<std::string> names;
};

namespace {

std::vector<table_column> described(const std::vector<field>& fields) {
  std::vector<table_column> columns;
  columns.reserve(fields.size());
  for (const field& own : fields) columns.push_back({own.name, own.type.name()});
  return columns;
}

std::vector<column> key_columns(const table_schema& schema, std::span<const table_row> keys) {
  std::vector<column> columns;
  std::string bytes;
  for (const field& own : schema.keys) {
    column_builder cells{own.type, keys.size()};
    for (const table_row& key : keys) {
      if (key.size() != schema.keys.size()) {
        throw std::invalid_argument{"a key of this table has " +
                                    std::to_string(schema.keys.size()) + " cells, not " +
                                    std::to_string(key.size())};
      }
      const bool is_there = stored_bytes(key[columns.size()], own, if_beyond::make_null, bytes);
      is_there ? cells.add(bytes) : cells.add_null();
    }
    columns.push_back(cells.finish());
  }
  return columns;
}

table_row row_at(std::span<const column> columns, std::size_t row) {
  table_row cells;
  for (const column& each : columns) cells.push_back(cell_at(each, row));
  return cells;
}

found_columns look_up(const stored_table& table, std::span<const column> keys,
                      const std::vector<std::string>& names) {
  const table_schema& schema = table.schema();
  join_request request{join_kind::left, names.empty() ? schema.select_all() : schema.select(names)};
  request.parses_text = true;
  found_columns found{join(table, keys, request), {}};
  for (const std::size_t at : request.chosen) found.names.push_back(schema.columns[at].name);
  return found;
}

column integer_keys(const table_schema& schema, std::span<const std::int64_t> keys) {
  const column_type& own = schema.keys[0].type;
  column cells{int64_type(), keys.size(), column::layout::fixed, 8};
  cells.values = reinterpret_cast<const char*>(keys.data());
  return own.is_time() ? cast(cells, own, if_beyond::make_null, "") : cells;
}

column string_keys(const table_schema& schema, std::span<const std::string_view> keys) {
  column_builder made{schema.keys[0].type.is_binary() ? bytes_type() : text_type(), keys.size()};
  for (const std::string_view key : keys) made.add(key);
  return made.finish();
}

joined join_one(const stored_table& table, const table_row& key, const join_request& request) {
  return join(table, key_columns(table.schema(), {&key, 1}), request);
}

char kind_letter(const column_type& type) {
  if (type.is_categorical()) return 0;
  if (type.kind == type_kind::boolean) return 'b';
  if (type.kind == type_kind::real) return 'f';
  if (type.kind == type_kind::unsigned_integer) return 'u';
  return type.is_integer() || type.is_time() ? 'i' : 0;
}

}  // namespace
}  // namespace detail

table_batch::table_batch(detail::found_columns&& found)
    : found_(std::make_shared<const detail::found_columns>(std::move(found))) {}

std::size_t table_batch::size() const noexcept { return found_->rows.size; }

std::size_t table_batch::source(std::size_t row) const {
  found_->require_row(row);
  const std::optional<detail::column>& sources = found_->rows.sources;
  return sources ? detail::load<std::size_t>((*sources)[row].data()) : row;
}

table_cell table_batch::cell(std::size_t row, std::string_view column) const {
  found_->require_row(row);
  return cell_at(found_->named(column), row);
}

std::string_view table_batch::numbers(std::string_view column, char kind, std::size_t width) const {
  const detail::column& cells = found_->named(column);
  if (detail::kind_letter(cells.type) != kind || cells.type.width != width) {
    throw std::invalid_argument{"the column " + detail::in_quotes(column) + " holds " +
                                cells.type.name() + ", which is not the type that was asked for"};
  }
  return {cells.values, cells.size * cells.width};
}

table::table(std::shared_ptr<const detail::stored_table> stored) : stored_(std::move(stored)) {}

table table::open(const std::filesystem::path& path) {
  return open_with(path, access_mode::automatic);
}

table table::open_with(const std::filesystem::path& path, access_mode access) {
  return table{std::make_shared<const detail::stored_table>(detail::open_records(path, access))};
}

bool table::is_current() const noexcept { return stored_->records().is_current(); }

table table::reopen() const {
  return table{
      std::make_shared<const detail::stored_table>(detail::reopen_records(stored_->records()))};
}

std::vector<table_column> table::keys() const { return detail::described(stored_->schema().keys); }

std::vector<table_column> table::columns() const {
  return detail::described(stored_->schema().columns);
}

std::uint64_t table::size() const noexcept { return stored_->key_count(); }

double table::error_bound() const noexcept { return stored_->error_bound(); }

std::vector<table_row> table::find(const table_row& key) const {
  detail::join_request request{detail::join_kind::inner, stored_->schema().select_all()};
  request.decodes = true;
  const detail::joined found = detail::join_one(*stored_, key, request);
  std::vector<table_row> rows;
  while (rows.size() < found.size) rows.push_back(detail::row_at(found.columns, rows.size()));
  return rows;
}

bool table::contains(const table_row& key) const {
  return detail::join_one(*stored_, key, {detail::join_kind::semi}).size != 0;
}

table_batch table::lookup(std::span<const std::int64_t> keys,
                          const std::vector<std::string>& columns) const {
  const detail::column cells = detail::integer_keys(stored_->schema(), keys);
  return table_batch{detail::look_up(*stored_, {&cells, 1}, columns)};
}

table_batch table::lookup(std::span<const std::string_view> keys,
                          const std::vector<std::string>& columns) const {
  const detail::column cells = detail::string_keys(stored_->schema(), keys);
  return table_batch{detail::look_up(*stored_, {&cells, 1}, columns)};
}

table_batch table::lookup(std::span<const table_row> keys,
                          const std::vector<std::string>& columns) const {
  return table_batch{
      detail::look_up(*stored_, detail::key_columns(stored_->schema(), keys), columns)};
}

std::vector<std::uint8_t> table::contains_many(std::span<const std::int64_t> keys) const {
  const detail::table_schema& schema = stored_->schema();
  if (error_bound() != 0 && schema.keys.size() == 1 &&
      schema.keys[0].type == detail::int64_type() && !schema.has_positions) {
    // Such a lookup is so short that making views of the keys would add a sixth to it.
    std::vector<std::uint8_t> marks(keys.size());
    find_by_fingerprint(detail::dictionary_access::shards_of(stored_->records()), keys,
                        marks.data());
    return marks;
  }
  const detail::column cells = detail::integer_keys(schema, keys);
  return detail::presence_of(*stored_, {&cells, 1});
}

std::vector<std::uint8_t> table::contains_many(std::span<const std::string_view> keys) const {
  const detail::table_schema& schema = stored_->schema();
  if (schema.keys.size() == 1 && schema.keys[0].type.is_variable() && !schema.has_positions) {
    // Such a key is stored as it is, so nothing need be copied.
    std::vector<std::uint8_t> marks(keys.size());
    detail::mark_present(stored_->records(), keys, marks);
    return marks;
  }
  const detail::column cells = detail::string_keys(schema, keys);
  return detail::presence_of(*stored_, {&cells, 1});
}

std::vector<std::uint8_t> table::contains_many(std::span<const table_row> keys) const {
  return detail::presence_of(*stored_, detail::key_columns(stored_->schema(), keys));
}

std::optional<std::uint64_t> table::position(const table_row& key) const {
  stored_->require_positions();
  detail::join_request request{detail::join_kind::inner, {stored_->schema().columns.size()}};
  request.first_only = true;
  const detail::joined found = detail::join_one(*stored_, key, request);
  if (found.size == 0) return std::nullopt;
  return detail::load<std::uint64_t>(found.columns[0].values);
}

std::optional<table_row> table::take(std::uint64_t position) const {
  stored_->require_positions();
  detail::column_builder number{detail::int64_type()};
  position < stored_->source_rows() ? number.add(detail::bytes_of(position)) : number.add_null();
  const std::vector<detail::column> found =
      stored_->take(number.finish(), stored_->schema().select_all());
  if (found[0].is_null(0)) return std::nullopt;
  return detail::row_at(found, 0);
}

void table::verify() const { stored_->verify(); }

}  // namespace hashbound
