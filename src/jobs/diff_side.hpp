#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "input/replayable_input.hpp"
#include "jobs/compared_sides.hpp"
#include "text_tables/column_matcher.hpp"

namespace hashbound::detail {

/// The columns of one side of a diff.
struct side_columns {
  enum class origin { text_table, list, json_lines, spool };

  /// What messages call the side.
  std::string side_name;
  origin from = origin::text_table;
  /// Empty for a column without a name. An empty file has no columns.
  std::vector<std::string> names;
  /// False for a column that has neither a name nor a cell, as after a trailing separator.
  std::vector<bool> is_used;
  /// Its rows may have any number of cells, so it also has empty columns past the last.
  bool is_open_ended = false;
  /// Those of a spool.
  std::vector<column_type> types;
};

/// One side of a diff, as rows with fixed columns that can be read again and again.
class diff_side {
 public:
  /// `formats` has one for each path. A pipe's copy takes up to `memory` bytes of memory.
  diff_side(side_input input, std::span<const text_format> formats, std::size_t memory);
  diff_side(const diff_side&) = delete;
  diff_side& operator=(const diff_side&) = delete;

  /// Finds the columns. That takes a pass over the rows if no header lists them all. Calls `check`
  /// as soon as they are known, and then takes what is left in a pipe.
  void find_columns(read_progress& progress, const std::function<void()>& check);

  [[nodiscard]] const side_columns& columns() const noexcept { return columns_; }
  /// Without the numbers of rows.
  [[nodiscard]] const side_facts& facts() const noexcept { return facts_; }
  [[nodiscard]] std::uint64_t bytes() const noexcept;

  /// Gives `sink` each row, with one cell for each column. Returns the number of rows of empty
  /// cells that a table's reader skipped.
  std::uint64_t read(read_progress& progress, const row_reader::cells_sink& sink);

 private:
  void add_columns_of(row_reader& reader, std::size_t part);
  row_reader open(std::size_t part, read_progress& progress);
  std::vector<std::size_t> places_of(std::span<const std::string> names, std::size_t part);
  std::vector<std::size_t> places_in_header(const row_reader& reader, std::size_t part);
  std::uint64_t read_part(row_reader& reader, std::size_t part, const row_reader::cells_sink& sink);

  side_input input_;
  std::deque<replayable_input> parts_;
  std::vector<read_options> reading_;
  /// Each pass would give the same warnings again.
  std::set<std::string> notes_;
  column_matcher matcher_;
  side_columns columns_;
  side_facts facts_;
  bool has_all_columns_ = false;
};

}  // namespace hashbound::detail
