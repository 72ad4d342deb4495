#pragma once

#include <cstdint>
#include <functional>
#include <memory>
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
#include "table/table_codings.hpp"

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

  /// Whether any of its files is.
  [[nodiscard]] bool is_compressed() const noexcept { return codings_ != nullptr; }
  /// 0 unless the keys are dropped.
  [[nodiscard]] unsigned fingerprint_bits() const noexcept { return fingerprint_bits_; }
  /// The most that the probability can be that an absent key is taken for present.
  [[nodiscard]] double error_bound() const noexcept;
  /// Throws std::invalid_argument if the keys are dropped. The message ends with "so it cannot "
  /// and the `deed`.
  void require_keys(const std::string& deed) const;

  /// Call it once before looking up so many keys, in however many batches.
  [[nodiscard]] lookup_route plan_for(std::size_t keys) const;

  /// The stored rows of a key, which is given as key_layout encodes it.
  [[nodiscard]] std::optional<std::string_view> find(std::string_view key) const;

  /// Null unless the bytes lie in a compressed file of this table.
  [[nodiscard]] const row_unpacker* unpacker_for(std::string_view stored) const {
    return codings_ ? codings_->unpacker_for(stored) : nullptr;
  }

  /// Removes the first of a key's stored rows, and returns it as it is stored.
  std::string_view take_row(std::string_view& rows) const {
    const row_unpacker* unpacker = unpacker_for(rows);
    const std::optional<std::string_view> row =
        unpacker != nullptr ? unpacker->take_row(rows) : cells_.take_row(rows);
    if (!row) throw_unsound_row();
    return *row;
  }

  /// The same, but it returns the row as cell_layout has it. That may take the place of all that
  /// `room` held.
  std::string_view take_plain_row(std::string_view& rows, expansion& room) const {
    const std::string_view row = take_row(rows);
    const row_unpacker* unpacker = unpacker_for(row);
    if (unpacker == nullptr) return row;
    room.rows.clear();
    if (!unpacker->expand(row, room)) throw_unsound_row();
    return {room.rows.data(), room.rows.size()};
  }

  /// The value of a stored cell that is not null: for a categorical, its category.
  [[nodiscard]] std::string_view value_of(const field& own, std::string_view cell) const;
  [[noreturn]] void throw_unsound_row() const;

  /// The rows at these positions of the source: the keys' columns, and then the chosen ones. All is
  /// null for a null, for -1 and for a dropped duplicate. Throws std::invalid_argument if the table
  /// has no positions or no keys, and cell_error for a number that is none.
  [[nodiscard]] std::vector<column> take(const column& positions,
                                         std::span<const std::size_t> chosen) const;
  /// Throws std::invalid_argument if the table has none.
  void require_positions() const;

  /// Calls visit(the keys' columns and then all others) for batches of all the rows. With positions
  /// they come in the source's order. Otherwise only the rows of one key do. Requires the keys.
  void for_each_batch(const batch_visitor& visit) const;

  /// Checks what dictionary::verify() does, and that every cell is a value of its type.
  void verify() const;

 private:
  [[nodiscard]] bool has_position_records() const noexcept {
    return schema_.has_positions && fingerprint_bits_ == 0;
  }
  /// Returns the number of rows. Dropped keys have no columns.
  std::uint64_t for_each_batch_by_slot(const batch_visitor& visit) const;  // NOLINT(*-nodiscard)

  dictionary records_;
  table_schema schema_;
  key_layout keys_;
  cell_layout cells_;
  std::shared_ptr<const table_codings> codings_;
  unsigned fingerprint_bits_ = 0;
  std::uint64_t source_rows_ = 0;
};

}  // namespace hashbound::detail
