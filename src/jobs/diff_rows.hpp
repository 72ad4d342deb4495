#pragma once

// The rows of a diff as strings. A *record* has four parts:
//
//   order    for each cell of the key, bytes that sort as people expect: 2 before 10
//   key      the values of the key's cells, each after its size
//   values   the same for the other common columns, and the kinds of both parts if those count
//   rest     the cells that are shown and not compared, and the kinds of all cells
//
// Two rows are equal if their keys and values are, and only these are hashed. No part can be the
// start of another of its kind, so sorted records are grouped by key, and within a key by values.

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/diff_plan.hpp"
#include "text_tables/json_object.hpp"

namespace hashbound::detail {

/// A decoded record, which must outlive it. Columns are counted as in the plan.
struct diff_row {
  /// Of a side that has none, string.
  [[nodiscard]] json_kind kind(std::size_t column) const noexcept {
    return kinds.empty() ? json_kind::string : static_cast<json_kind>(kinds[column]);
  }

  /// The record's first two parts, and its first three.
  std::string_view through_key;
  std::string_view through_values;
  /// As the side has them.
  std::vector<std::string_view> cells;
  /// As they are compared: the texts of equal numbers are made equal, where the plan says so.
  std::vector<std::string_view> values;
  std::string_view kinds;
};

/// Where the cells of one side stand in its records.
struct record_layout {
  record_layout(const diff_plan& whole, std::size_t which);

  void decode(std::string_view record, diff_row& row) const;

  const diff_plan* plan;
  std::size_t side;
  /// Whether the side gives each cell a json_kind.
  bool has_kinds;
  /// The columns whose values may differ from their cells.
  std::vector<std::size_t> converted;
  /// The columns in the record's rest.
  std::vector<std::size_t> rest;
};

/// Encodes as much of a row as is asked for. Each result is valid until the next call.
class record_encoder {
 public:
  explicit record_encoder(const record_layout& layout);

  /// Starts on a row, which must stay valid. Returns false if it has only empty cells, and such
  /// rows do not count.
  bool start(const cell_row& row);
  /// The key.
  [[nodiscard]] std::string_view key() const noexcept { return {buffer_.data(), key_size_}; }
  /// The key and the values.
  std::string_view key_and_values();
  std::string_view record();

  /// For each column, whether a number such as 007 has been taken by its value.
  [[nodiscard]] const std::vector<bool>& leading_zeros() const noexcept { return leading_zeros_; }

 private:
  void widen();
  void convert(std::span<const std::size_t> columns, bool takes_numbers_by_value);
  std::size_t append(std::size_t size, std::span<const std::size_t> places,
                     const std::string_view* cells);

  const record_layout* layout_;
  /// Places in the side's rows.
  std::vector<std::size_t> key_places_;
  std::vector<std::size_t> value_places_;
  std::vector<std::size_t> rest_places_;
  std::size_t width_ = 0;
  bool converts_ = false;

  // Of the current row. Whole views would be loaded in one piece just after they were stored in
  // two, which stalls the processor.
  const cell_row* row_ = nullptr;
  const std::string_view* cells_ = nullptr;
  const std::string_view* values_ = nullptr;
  const char* kinds_ = nullptr;

  std::vector<std::string_view> widened_;
  std::string widened_kinds_;
  std::vector<std::string_view> converted_;
  std::vector<std::string> texts_;
  std::string typed_cell_;
  std::vector<bool> leading_zeros_;
  std::string buffer_;
  std::size_t key_size_ = 0;
  std::string record_;
};

}  // namespace hashbound::detail
