#pragma once

// Which columns of two tables a diff compares, and how.

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "jobs/diff_side.hpp"
#include "table/written_number.hpp"
#include "text_tables/columns.hpp"

namespace hashbound::detail {

inline constexpr std::size_t old_side = 0;
inline constexpr std::size_t new_side = 1;

/// What the user asks for. A number counts the columns of the old side.
struct diff_request {
  /// Throws std::invalid_argument with what it expected.
  void set_tolerance(std::string_view text);

  std::vector<column_wish> keys;
  std::vector<column_wish> ignored;
  std::optional<written_number> tolerance;
  /// What the user calls the first column.
  std::size_t first_number = 1;
};

struct diff_column {
  [[nodiscard]] bool is_in(std::size_t side) const noexcept { return places[side] != no_column; }

  /// No other column has it. One without a name has its number.
  std::string name;
  /// Where it stands in the rows of each side, or no_column. A place past a row's end is empty.
  std::array<std::size_t, 2> places{no_column, no_column};
  /// If one side has typed values and `text_side` has text, the type as which that is read.
  std::optional<column_type> type;
  std::size_t text_side = 0;
};

/// The lists hold places in `columns`.
struct diff_plan {
  /// Throws std::invalid_argument if the request does not fit the columns.
  diff_plan(const std::array<const side_columns*, 2>& given, const diff_request& request);

  /// The columns that the other side lacks.
  [[nodiscard]] std::vector<std::size_t> only_in(std::size_t side) const;

  /// Those of the old side and then the added ones, without the ignored ones.
  std::vector<diff_column> columns;
  std::vector<std::size_t> keys;
  /// The common columns, without the keys.
  std::vector<std::size_t> compared;
  /// Those that each side has.
  std::array<std::vector<std::size_t>, 2> columns_in;
  std::array<side_columns::origin, 2> origins{};
  std::optional<written_number> tolerance;
  /// Both sides are JSON Lines, or both are spools, so that the json_kind of a cell counts.
  bool compares_kinds = false;
  bool is_list = false;

 private:
  void add(diff_column column, const std::array<const side_columns*, 2>& sides);
};

/// Throws as diff_plan's constructor does, for the faults of the key that one side shows alone.
void check_keys(const side_columns& side, const diff_request& request);

}  // namespace hashbound::detail
