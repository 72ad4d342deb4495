#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "input/input.hpp"
#include "text_tables/dialect.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// How the cells of a table's rows are put in an order that does not depend on the file's.
struct column_order {
  column_order() = default;
  explicit column_order(const table_shape& shape);

  /// The record of a row with all its cells, in `room`.
  std::span<const std::string_view> record_of(std::span<const std::string_view> cells,
                                              std::vector<std::string_view>& room) const;

  /// A record's cells, as a CSV row in the order of this file.
  [[nodiscard]] std::string text_of(std::span<const std::string_view> record) const;

  /// As they are written, without the columns that have none.
  std::vector<std::string> names;
  /// The folded names, sorted, as one CSV row.
  std::string header;
  /// The columns by their folded names, and then those without a name.
  std::vector<std::size_t> sorted;
  /// How many of them are more than a trailing separator.
  std::size_t used = 0;
};

/// Reads whole rows, in the form in which `same` and `digest` take them (docs/format.md).
///
/// A line is one field. Any other row is a *record*: the header of its column_order, then its cells
/// in that order, without the empty ones at the end.
class row_reader {
 public:
  using row_sink = std::function<void(std::span<const std::string_view>, std::uint64_t line)>;

  /// Reads up to the first row. The options must outlive this. Throws as record_reader does.
  row_reader(std::unique_ptr<byte_source> source, const std::string& path,
             const read_options& options);

  [[nodiscard]] bool reads_lines() const noexcept { return format_ == text_format::lines; }
  /// False if there are no columns to speak of: in lines, cdb text or an empty file.
  [[nodiscard]] bool has_columns() const noexcept { return shape_.has_value(); }
  /// Requires has_columns().
  [[nodiscard]] const table_shape& shape() const noexcept { return *shape_; }
  [[nodiscard]] const column_order& columns() const noexcept { return columns_; }

  /// Returns the number of rows of empty cells, which it skips.
  std::uint64_t read(const row_sink& sink);

  /// The same for lines alone, which come many at a time, with the number of the first.
  void read_lines(const row_sink& sink);

 private:
  std::string path_;
  const read_options* options_;
  text_format format_;
  input text_;
  std::optional<table_shape> shape_;
  column_order columns_;
};

}  // namespace hashbound::detail
