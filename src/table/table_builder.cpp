#include <hashbound/table/table_builder.hpp>

#include <stdexcept>
#include <utility>

#include "core/text.hpp"
#include "table/cell_variant.hpp"
#include "table/table_writer.hpp"

namespace hashbound {
namespace {

std::vector<detail::field> fields_of(const std::vector<table_column>& columns) {
  std::vector<detail::field> fields;
  for (const auto& [name, type] : columns) {
    try {
      fields.push_back({name, detail::column_type::named(type)});
    } catch (const std::invalid_argument& fault) {
      throw std::invalid_argument{"the column " + detail::in_quotes(name) + ": " + fault.what()};
    }
  }
  return fields;
}

[[noreturn]] void throw_build_ended() {
  throw error{"this table_builder has finished, failed or been moved from"};
}

}  // namespace

/// Gathers rows into columns for the writer.
class table_builder::state {
 public:
  state(const std::filesystem::path& path, const detail::table_schema& schema,
        const table_options& options)
      : writer_(path, schema, {options.duplicates, options.memory, options.seed, options.threads},
                {}, detail::table_storage::of(options.compress, options.drop_keys, options.delta)),
        key_count_(schema.keys.size()),
        fields_(schema.keys) {
    fields_.insert(fields_.end(), schema.columns.begin(), schema.columns.end());
    for (const detail::field& own : fields_) {
      columns_.emplace_back(own.type.is_categorical() ? own.type.element() : own.type);
    }
    cells_.resize(fields_.size());
    has_cell_.resize(fields_.size());
  }

  /// Changes nothing that a later row would see.
  void prepare(const table_row& row) {
    if (row.size() != fields_.size()) {
      throw std::invalid_argument{"a row of this table has " + std::to_string(fields_.size()) +
                                  " cells with its key, not " + std::to_string(row.size())};
    }
    for (std::size_t at = 0; at < row.size(); ++at) {
      has_cell_[at] = stored_bytes(row[at], fields_[at], detail::if_beyond::refuse, cells_[at]);
      const bool is_sound =
          has_cell_[at] ? is_valid_cell(columns_[at].type(), cells_[at]) : at >= key_count_;
      if (is_sound) continue;
      throw std::invalid_argument{
          "the column " + detail::in_quotes(fields_[at].name) +
          (has_cell_[at] ? " has text that is not UTF-8" : " is a key, and null")};
    }
  }

  void keep_prepared() {
    for (std::size_t at = 0; at < columns_.size(); ++at) {
      has_cell_[at] ? columns_[at].add(cells_[at]) : columns_[at].add_null();
      bytes_ += 8 + (has_cell_[at] ? cells_[at].size() : fields_[at].type.cell_width());
    }
    if (bytes_ >= std::size_t{1} << 18) flush();
  }

  void finish() {
    flush();
    writer_.finish();
  }

 private:
  void flush() {
    std::vector<detail::column> batch;
    batch.reserve(columns_.size());
    for (detail::column_builder& cells : columns_) batch.push_back(cells.finish());
    detail::with_rows_from(writer_.rows_added(), [&] { writer_.add(batch); });
    bytes_ = 0;
  }

  detail::table_writer writer_;
  std::size_t key_count_;
  std::vector<detail::field> fields_;
  std::vector<detail::column_builder> columns_;
  std::vector<std::string> cells_;
  std::vector<bool> has_cell_;
  std::size_t bytes_ = 0;
};

table_builder::table_builder(const std::filesystem::path& path,
                             const std::vector<table_column>& keys,
                             const std::vector<table_column>& columns, const table_options& options)
    : state_(std::make_unique<state>(
          path, detail::table_schema{fields_of(keys), fields_of(columns), false, options.positions},
          options)) {}

table_builder::table_builder(table_builder&& other) noexcept = default;
table_builder& table_builder::operator=(table_builder&& other) noexcept = default;
table_builder::~table_builder() = default;

void table_builder::add(const table_row& row) {
  if (!state_) throw_build_ended();
  state_->prepare(row);
  try {
    state_->keep_prepared();
  } catch (...) {
    state_.reset();
    throw;
  }
}

void table_builder::finish() {
  if (!state_) throw_build_ended();
  std::exchange(state_, nullptr)->finish();
}

}  // namespace hashbound
