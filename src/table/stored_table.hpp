#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

#include "dictionary/page_planner.hpp"
#include "table/cell_layout.hpp"
#include "table/key_layout.hpp"
#include "table/schema.hpp"

namespace hashbound::detail {

/// An open table: a dictionary and the schema that says what its bytes mean. Threads may share it.
/// All that reads rows throws format_error where it meets damage.
class stored_table {
 public:
  using batch_visitor = std::function<void(std::span<const column>)>;

  /// Takes what open_records() gave. Throws format_error if that is no table.
  explicit stored_table(const dictionary& records);

  [[nodiscard]] const dictionary& records() const noexcept { return records_; }
  [[nodiscard]] const std::string& name() const noexcept;
  [[nodiscard]] const table_schema& schema() const noexcept { return schema_; }
  [[nodiscard]] const key_layout& keys() const noexcept { return keys_; }
  [[nodiscard]] const cell_layout& cells() const noexcept { return cells_; }

  [[nodiscard]] std::uint64_t key_count() const noexcept;
  /// More than the keys only if they repeat.
  [[nodiscard]] std::uint64_t row_count() const noexcept;
  /// With those that were dropped as duplicates.
  [[nodiscard]] std::uint64_t source_rows() const noexcept { return source_rows_; }

  /// Call it once before looking up so many keys, in however many batches.
  [[nodiscard]] lookup_route plan_for(std::size_t keys) const;

  /// Removes the first of a key's stored rows, and returns it.
  std::string_view take_row(std::string_view& rows) const {
    const std::optional<std::string_view> row = cells_.take_row(rows);
    if (!row) throw_unsound_row();
    return *row;
  }

  /// The value of a stored cell that is not null: for a categorical, its category.
  [[nodiscard]] std::string_view value_of(const field& own, std::string_view cell) const;
  [[noreturn]] void throw_unsound_row() const;

  /// The rows at these positions of the source: the keys' columns, and then the chosen ones. All is
  /// null for a null, for -1 and for a dropped duplicate. Throws std::invalid_argument if the table
  /// has no positions, and cell_error for a number that is none.
  [[nodiscard]] std::vector<column> take(const column& positions,
                                         std::span<const std::size_t> chosen) const;
  /// Throws std::invalid_argument if the table has none.
  void require_positions() const;

  /// Calls visit(the keys' columns and then all others) for batches of all the rows. With positions
  /// they come in the source's order. Otherwise only the rows of one key do.
  void for_each_batch(const batch_visitor& visit) const;

  /// Checks what dictionary::verify() does, and that every cell is a value of its type.
  void verify() const;

 private:
  void for_each_batch_by_slot(const batch_visitor& visit) const;

  dictionary records_;
  table_schema schema_;
  key_layout keys_;
  cell_layout cells_;
  std::uint64_t source_rows_ = 0;
};

}  // namespace hashbound::detail
