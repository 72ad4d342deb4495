#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table/column_builder.hpp"
#include "table/stored_table.hpp"

namespace hashbound::detail {

/// Copies rows of a table into columns. It trusts no byte, and throws format_error for damage.
class row_decoder {
 public:
  /// `chosen` are places in the schema's stored_fields(). With `decodes`, a categorical comes as a
  /// column of its values, for which not all of its categories are read.
  row_decoder(const stored_table& table, std::span<const std::size_t> chosen, std::size_t expected,
              bool decodes = false);

  /// Takes single rows as they are stored, and nothing for a row of nulls.
  void add(std::span<const std::optional<std::string_view>> rows);

  /// The size that the compressed rows since the last finish() have when they are expanded.
  [[nodiscard]] std::size_t expanded_bytes() const noexcept { return expanded_bytes_; }

  /// Hands over the columns so far, which are valid as Arrow has it.
  std::vector<column> finish();

 private:
  /// Expands the first few rows into `plain_rows_`, and returns how many.
  std::size_t expand_some(std::span<const std::optional<std::string_view>> rows);
  void add_plain(std::span<const std::optional<std::string_view>> rows);
  /// Returns whether any cell may be null.
  bool locate(std::span<const std::optional<std::string_view>> rows);
  void add_variable(std::size_t count);
  [[nodiscard]] column values_of(const field& own, const column& codes) const;

  const stored_table* table_;
  std::vector<std::size_t> chosen_;
  bool decodes_;
  std::vector<column_builder> columns_;
  /// For each field of varying width, its place in `columns_`, or none.
  std::vector<std::optional<std::size_t>> variable_targets_;
  /// The row of an absent key.
  std::string null_row_;
  std::string no_nulls_;

  expansion room_;
  std::vector<std::optional<std::string_view>> plain_rows_;
  std::vector<std::size_t> ends_;
  std::size_t expanded_bytes_ = 0;

  // Of each row of a batch: its start, its null bits, its unread end, and its latest cell.
  std::vector<const char*> starts_;
  std::vector<const char*> bits_;
  std::vector<std::string_view> rests_;
  std::vector<std::string_view> cells_;
};

/// Throws format_error if a cell is no value of its type.
void require_valid(const stored_table& table, const column& cells);

}  // namespace hashbound::detail
