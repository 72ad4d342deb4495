#pragma once

// Pairs the sorted rows of two sides by key. Nothing here depends on chance.

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "jobs/diff_rows.hpp"
#include "jobs/string_sorter.hpp"

namespace hashbound::detail {

struct row_change {
  [[nodiscard]] bool is_changed() const noexcept {
    return rows[old_side] != nullptr && rows[new_side] != nullptr;
  }
  /// The side of a row that was removed or added, and otherwise the old one.
  [[nodiscard]] std::size_t side() const noexcept {
    return rows[old_side] != nullptr ? old_side : new_side;
  }
  [[nodiscard]] const char* name() const noexcept {
    if (is_changed()) return "changed";
    return side() == old_side ? "removed" : "added";
  }

  /// The old row and the new one, or null.
  std::array<const diff_row*, 2> rows{};
  /// Of a changed row, the columns that differ.
  std::vector<std::size_t> columns;
};

struct change_counts {
  /// The rows that were removed, and those that were added.
  std::array<std::uint64_t, 2> only_in{};
  std::uint64_t changed = 0;
  /// For each column of the plan.
  std::vector<std::uint64_t> changed_cells;
  /// Keys that a side has several times, and whose rows did not all cancel.
  std::uint64_t repeated_keys = 0;
  /// The first few of those, as a message shows them.
  std::vector<std::string> first_repeated_keys;
};

/// The changes, in the order of their keys. A key of any number of rows takes no more memory.
class change_reader {
 public:
  /// The plan and what the mergers read must outlive this.
  change_reader(const diff_plan& plan, string_merger old_records, string_merger new_records);
  change_reader(const change_reader&) = delete;
  change_reader& operator=(const change_reader&) = delete;

  /// Valid until the next call. Null at the end.
  const row_change* next();
  /// Reads all that is left.
  void skip_rest();
  /// Of the changes so far.
  [[nodiscard]] const change_counts& counts() const noexcept { return counts_; }

 private:
  /// One side's next row, and a look at the one after it.
  struct cursor {
    cursor(const diff_plan& plan, std::size_t side, string_merger merger);
    void advance();
    [[nodiscard]] bool is_key_repeated() const noexcept {
      return ahead && ahead->starts_with(row.through_key);
    }

    record_layout layout;
    string_merger records;
    std::optional<std::string_view> ahead;
    bool has_row = false;
    std::string record;
    diff_row row;
  };

  bool take_rows();
  void find_changed_cells();
  void count_change();

  const diff_plan* plan_;
  std::array<cursor, 2> sides_;
  /// The sides whose rows were taken last, and must advance.
  std::array<bool, 2> is_taken_{true, true};
  row_change change_;
  /// The last key that was found to be repeated.
  std::string repeated_key_;
  bool is_repeat_counted_ = false;
  change_counts counts_;
};

/// The columns whose changed cells a summary counts. Of a key's, only the kinds can change.
std::vector<std::size_t> counted_columns(const diff_plan& plan, const change_counts& counts);

/// Says which keys are repeated, and what became of their rows. Empty if none is.
std::string repeats_warning(const change_counts& counts);

}  // namespace hashbound::detail
