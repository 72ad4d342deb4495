#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/table_columns.hpp"
#include "table/column_builder.hpp"
#include "table/table_writer.hpp"

namespace hashbound::detail {

/// Gathers the rows of one input, cell by cell, into columns of text for a table_writer. Errors are
/// format_errors that name the input, the line and the column.
class text_rows {
 public:
  /// `cell_type` is text or bytes. A row's place is its line plus `lines_before`.
  text_rows(table_writer& writer, std::span<const chosen_column> columns, std::size_t key_count,
            const column_type& cell_type, std::string input_name, std::uint64_t lines_before);

  /// Adds the row whose cells are cell_at(0) and so on, where nothing is a null. So is an empty
  /// cell, unless its column holds text or bytes.
  template <class CellAt>
  void add(std::uint64_t line, const CellAt& cell_at) {
    for (std::size_t at = 0; at < cells_.size(); ++at) {
      const std::optional<std::string_view> cell = cell_at(at);
      const column_type& type = columns_[at].type;
      if (cell &&
          (!cell->empty() || type.kind == type_kind::text || type.kind == type_kind::bytes)) {
        cells_[at].add(*cell);
        bytes_ += cell->size();
      } else {
        if (at < key_count_) refuse_null_key(line, at, cell.has_value());
        cells_[at].add_null();
      }
    }
    places_.push_back(lines_before_ + line);
    bytes_ += bytes_of_any_row_;
    if (bytes_ >= batch_bytes) flush();
  }

  void flush();

  /// Throws for a value that the type which was inferred for a column cannot hold.
  [[noreturn]] void refuse_misfit(std::uint64_t line, std::size_t at,
                                  const std::string& shown) const;

 private:
  static constexpr std::size_t batch_bytes = std::size_t{1} << 18;

  [[noreturn]] void refuse_null_key(std::uint64_t line, std::size_t at, bool is_empty) const;
  [[noreturn]] void refuse(std::uint64_t line, const std::string& cause) const;
  [[noreturn]] void explain(const cell_error& fault, std::span<const column> batch) const;

  table_writer* writer_;
  std::span<const chosen_column> columns_;
  std::size_t key_count_;
  std::string input_name_;
  std::uint64_t lines_before_;
  std::vector<column_builder> cells_;
  std::vector<std::uint64_t> places_;
  /// An offset for each cell, and room for it once it is parsed.
  std::size_t bytes_of_any_row_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace hashbound::detail
