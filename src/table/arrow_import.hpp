#pragma once

// Columns from Arrow's C interfaces. Only booleans are copied.

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table/arrow_abi.hpp"
#include "table/column.hpp"

namespace hashbound::detail {

/// Moves from `array`. `name` is the column's, for errors. Throws type_mismatch for a type that no
/// table has, and cell_error for a null within a list or a code without a category.
column import_column(const arrow_schema& schema, arrow_array& array, std::string_view name);
/// The same, but the array stays the caller's, and must outlive the column.
column borrow_column(const arrow_schema& schema, const arrow_array& array, std::string_view name);

/// Nothing unless it describes record batches.
std::optional<std::vector<std::string>> names_of_batch(const arrow_schema& schema);
/// The columns at `places` of a record batch, which `owner` or else the caller keeps alive.
std::vector<column> import_batch(const arrow_schema& schema, const arrow_array& batch,
                                 std::span<const std::size_t> places,
                                 const std::shared_ptr<const void>& owner = nullptr);

/// Reads a stream of record batches, or of the chunks of one column.
class arrow_reader {
 public:
  /// Moves from `stream`. Throws hashbound::error if the stream fails, here and later.
  explicit arrow_reader(arrow_stream& stream);

  /// Nothing if it is the stream of one column.
  [[nodiscard]] std::optional<std::vector<std::string>> names() const;

  /// For record batches: the columns at `places` without a row, and those of the next batch.
  [[nodiscard]] std::vector<column> empty_batch(std::span<const std::size_t> places) const;
  std::optional<std::vector<column>> next_batch(std::span<const std::size_t> places);

  /// For one column: all that is left of it.
  chunked_column read_column(std::string_view name);

 private:
  void check(int status);

  arrow_holder<arrow_stream> stream_;
  arrow_holder<arrow_schema> schema_;
  std::uint64_t rows_ = 0;
};

}  // namespace hashbound::detail
