#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

#include "jobs/cell_writing.hpp"
#include "jobs/table_input.hpp"
#include "table/key_finder.hpp"

namespace hashbound::detail {

/// Says that a file which was followed has become one from which the work cannot go on.
class unfit_replacement : public error {
 public:
  using error::error;
};

/// Looks up keys that are written as text, and hands out their rows one at a time, so that a key
/// with any number of rows takes no memory. A plain dictionary counts as a table with the key `key`
/// and the column `value`. Each thread needs a copy of its own.
class row_finder {
 public:
  /// The rows of a key as they are stored, or nothing if it is absent.
  using stored_rows = std::optional<std::string_view>;

  /// Takes what open_records() gave. Throws format_error.
  explicit row_finder(const dictionary& records);

  [[nodiscard]] bool is_typed() const noexcept { return table_ != nullptr; }
  [[nodiscard]] bool has_repeats() const noexcept { return table_ && table_->schema().has_repeats; }
  /// As messages give it.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] const std::vector<std::string>& key_names() const noexcept { return key_names_; }
  /// Throws std::invalid_argument if `flag` names columns, but not as many as the key has.
  void check_key_wishes(const std::string& flag, std::span<const column_wish> wishes) const;
  /// The `wishes`, or if there are none, for the columns that are named as the key's.
  [[nodiscard]] std::vector<column_wish> or_key_names(std::vector<column_wish> wishes) const;
  /// Says what errors call the columns whose cells are looked up.
  void call_keys(std::vector<std::string> names) { key_names_ = std::move(names); }
  /// If the options read bytes, the cells of keys are those bytes, and no text that stands for
  /// some.
  void read_keys_as(const read_options& options) { reads_bytes_ = reads_bytes(options); }

  /// What a replacement must share with the first file, since the output has been shaped by it.
  /// Each includes those before it.
  enum class kept_shape {
    keys,     ///< Being a table or not, its error bound, and the names of the key's columns.
    rows,     ///< Whether keys repeat.
    columns,  ///< The names of the other columns.
  };

  /// From now on, each batch is looked up in the file that is at the path by then. That file is
  /// assigned to `records`, so that nothing keeps the first one on the disk. While it cannot be
  /// opened the last one serves, and `note` is told once. Lookups may throw unfit_replacement.
  /// Requires that all columns are chosen.
  void follow(dictionary& records, kept_shape kept, std::function<void(const std::string&)> note);

  /// Why a member of JSON Lines cannot stand for the key's column `at`, if its text would hide
  /// that: the number 7.0 would miss the text "7".
  [[nodiscard]] std::optional<std::string> misfit_of(std::size_t at, const json_cell& cell) const;

  /// The chosen ones, which at first are all. A categorical has the type of its values.
  [[nodiscard]] const std::vector<field>& columns() const noexcept { return columns_; }
  /// A table with positions also offers `position`, unless a column has that name. Throws
  /// std::invalid_argument.
  void choose(std::span<const std::string> names);

  /// Takes the cells of one key after those of another. A view of no memory is a null. The result
  /// is valid until the next call. If it has fewer keys, the next has a cell that is not of its
  /// type, and fault() says which.
  std::span<const stored_rows> find(std::span<const std::string_view> cells);
  /// The same for keys that are written as a line each. One of several columns is a CSV record,
  /// and is absent if it is blank.
  std::span<const stored_rows> find_lines(std::span<const std::string_view> lines);
  [[nodiscard]] const std::string& fault() const noexcept { return fault_; }

  /// Removes the first of a key's `rows`, and returns its chosen cells, which are valid until the
  /// next call. It was the last if nothing is left. Throws format_error.
  std::span<const nullable_cell> take_row(std::string_view& rows);

 private:
  struct following {
    dictionary* records;
    kept_shape kept;
    std::function<void(const std::string&)> note;
    bool has_warned = false;
  };

  void catch_up(following& wish);
  /// Its traits, as messages give them.
  [[nodiscard]] std::vector<std::string> shape(kept_shape kept) const;
  void choose_places(std::vector<std::size_t> places);
  void find_typed(std::span<const std::string_view> cells);

  dictionary records_;
  /// Null for a plain dictionary.
  std::shared_ptr<const stored_table> table_;
  std::vector<std::string> key_names_;
  bool reads_bytes_ = false;
  std::vector<field> columns_;
  /// Of the chosen columns, among a row's stored cells.
  std::vector<std::size_t> places_;

  std::optional<following> following_;

  key_finder keys_;
  std::vector<stored_rows> found_;
  std::string fault_;
  expansion room_;
  std::vector<nullable_cell> stored_cells_;
  std::vector<nullable_cell> chosen_cells_;
};

}  // namespace hashbound::detail
