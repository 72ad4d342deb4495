#include "table/row_encoder.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

#include "core/text.hpp"
#include "core/varint.hpp"
#include "table/cast.hpp"
#include "table/category_set.hpp"
#include "table/strided_copy.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t most_encoded_rows = 2048;
/// A batch ends with the row that takes it past this.
constexpr std::size_t encoded_batch_bytes = std::size_t{1} << 19;

table_schema checked(table_schema schema) {
  schema.check();
  return schema;
}

column stored_form(const column& given, const field& own) {
  column cells = cast(given, own.type, if_beyond::refuse, own.name);
  if (const std::size_t row = cells.first_invalid(); row < cells.size) {
    const bool is_text = own.type.kind == type_kind::text;
    throw cell_error{row, "the column " + in_quotes(own.name) + " has " +
                              (is_text ? in_quotes(cells[row]) + ", which is not UTF-8"
                                       : "a cell that is no " + own.type.name())};
  }
  return cells;
}

/// How many rows from `first` on make a batch.
std::size_t batch_size_at(std::span<const column> columns, std::size_t first) {
  std::size_t fixed = 1;
  std::vector<const column*> variable;
  for (const column& cells : columns) {
    fixed += cells.width;
    if (cells.width == 0) variable.push_back(&cells);
  }
  const std::size_t most =
      std::min({columns[0].size - first, most_encoded_rows, encoded_batch_bytes / fixed + 1});
  std::size_t all_bytes = 0;
  for (const column* cells : variable) all_bytes += cells->slice(first, most).byte_count();
  std::size_t count = all_bytes < encoded_batch_bytes ? most : 0;
  for (std::size_t bytes = 0; count < most && bytes < encoded_batch_bytes; ++count) {
    for (const column* cells : variable) bytes += (*cells)[first + count].size();
  }
  return count;
}

void check_key_sizes(std::span<const std::string_view> keys) {
  for (std::size_t row = 0; row < keys.size(); ++row) {
    if (keys[row].size() > dictionary_builder::max_key_size) {
      throw cell_error{row, "the key is over the limit of 256 MiB"};
    }
  }
}

void check_row_sizes(const cell_layout& layout, std::span<const column> cells) {
  for (std::size_t row = 0; row < cells[0].size; ++row) {
    std::size_t size = layout.head_width();
    for (const std::size_t at : layout.variable) {
      const std::size_t own = cells[at].is_null(row) ? 0 : cells[at][row].size();
      size += own + varint_size(own);
      if (size <= dictionary_builder::max_value_size) continue;
      throw cell_error{row, "with the column " + in_quotes(layout.fields[at].name) +
                                ", the row is over the limit of 2048 MiB"};
    }
  }
}

}  // namespace

row_encoder::row_encoder(table_schema schema)
    : schema_(checked(std::move(schema))), keys_(schema_), cells_(schema_) {
  for (const field& next : schema_.columns) {
    categories_.push_back(next.type.is_categorical() ? std::make_shared<category_set>(next)
                                                     : nullptr);
  }
}

table_schema row_encoder::schema() const {
  table_schema whole = schema_;
  for (std::size_t at = 0; at < categories_.size(); ++at) {
    if (categories_[at]) whole.columns[at].categories = code_list{categories_[at]->categories()};
  }
  return whole;
}

void row_encoder::encode(std::span<const column> columns, const batch_sink& sink) {
  const std::size_t key_count = schema_.keys.size();
  require_argument(columns.size() == key_count + schema_.columns.size(),
                   "a row needs a cell for each key and column");
  for (const column& cells : columns) {
    require_argument(cells.size == columns[0].size, "the columns differ in size");
  }
  std::vector<column> given(columns.size());
  std::vector<std::string_view> keys;
  std::vector<std::string_view> rows;
  for (std::size_t first = 0; first < columns[0].size; first += keys.size()) {
    check_interruption();
    keys.resize(batch_size_at(columns, first));
    rows.resize(keys.size());
    for (std::size_t at = 0; at < given.size(); ++at)
      given[at] = columns[at].slice(first, keys.size());
    with_rows_from(first, [&] {
      const std::vector<column> key_cells = typed_keys(std::span{given}.first(key_count));
      keys_.encode(key_cells, keys, key_room_);
      check_key_sizes(keys);
      write_rows(typed_cells(std::span{given}.subspan(key_count), keys.size()), rows);
      sink(keys, rows, first);
    });
  }
}

std::vector<column> row_encoder::typed_keys(std::span<const column> given) const {
  std::vector<column> typed;
  for (const field& key : schema_.keys) {
    const column& cells = typed.emplace_back(stored_form(given[typed.size()], key));
    if (cells.null_count() == 0) continue;
    std::size_t row = 0;
    while (!cells.is_null(row)) ++row;
    throw cell_error{row, "the key " + in_quotes(key.name) + " is null: drop or fill such rows"};
  }
  return typed;
}

std::vector<column> row_encoder::typed_cells(std::span<const column> given, std::size_t count) {
  std::vector<column> typed;
  typed.reserve(given.size() + 1);
  for (std::size_t at = 0; at < given.size(); ++at) {
    typed.push_back(categories_[at] ? categories_[at]->codes_of(given[at])
                                    : stored_form(given[at], schema_.columns[at]));
  }
  if (schema_.has_positions) {
    column_builder positions{int64_type(), count};
    for (std::size_t row = 0; row < count; ++row) store(positions.add_cells(1), position_++);
    typed.push_back(positions.finish());
  }
  return typed;
}

void row_encoder::write_heads(std::span<const column> cells, std::size_t count) {
  const std::size_t stride = cells_.head_width();
  heads_.clear();
  char* heads = heads_.extend(count * stride);
  std::memset(heads, 0, count * stride);
  for (std::size_t at = 0; at < cells.size(); ++at) {
    const column& source = cells[at];
    char* first = source.width == 0 ? heads : heads + cells_.places[at];
    copy_cells(
        count, source.width, [first, stride](std::size_t row) { return first + row * stride; },
        [values = source.values, width = source.width](std::size_t row) {
          return values + row * width;
        });
    for (std::size_t row = 0; source.valid != nullptr && row < count; ++row) {
      if (!source.is_null(row)) continue;
      // Whatever the source has under a null must not reach the file.
      std::memset(first + row * stride, 0, source.width);
      char& bits = heads[row * stride + cells_.fixed_width + at / 8];
      bits = static_cast<char>(bits | 1 << at % 8);
    }
  }
}

void row_encoder::write_rows(std::span<const column> cells, std::span<std::string_view> rows) {
  write_heads(cells, rows.size());
  const std::size_t stride = cells_.head_width();
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row] = {heads_.data() + row * stride, stride};
  if (cells_.variable.empty()) return;
  std::size_t most = rows.size() * (stride + 10 * cells_.variable.size());
  for (const std::size_t at : cells_.variable) most += cells[at].byte_count();
  if (most > dictionary_builder::max_value_size) check_row_sizes(cells_, cells);
  rows_.clear();
  char* next = rows_.extend(most);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const char* start = next;
    next = copy_bytes(next, rows[row]);
    for (const std::size_t at : cells_.variable) {
      const std::string_view cell = cells[at].is_null(row) ? std::string_view{} : cells[at][row];
      next = copy_bytes(put_varint(next, cell.size()), cell);
    }
    rows[row] = {start, next};
  }
}

}  // namespace hashbound::detail
