#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "input/input.hpp"
#include "jobs/formula_guard.hpp"
#include "jobs/held_rows.hpp"
#include "jobs/row_finder.hpp"
#include "table/join.hpp"

namespace hashbound::detail {

/// Where the batches of a join go, in their order.
struct join_sink {
  std::function<void(std::string_view)> write;
  std::function<void(const std::string&)> note;
  formula_guard formulas;
  bool has_matched = false;
};

/// Some rows of a join's input, as CSV, on their way to the output. What comes out up to an error
/// does not depend on where batches start. The alignment keeps threads off each other's cache
/// lines.
class alignas(128) join_batch {
 public:
  /// `text` is only asked for its name.
  join_batch(row_finder finder, join_kind how, bool escapes_formulas, const input& text);

  [[nodiscard]] held_rows& rows() noexcept { return rows_; }
  /// These two belong to the row that is added next.
  void add_note(const std::string& message) { notes_.emplace_back(rows_.size(), message); }
  void add_formulas(formula_guard&& seen) {
    row_formulas_.emplace_back(rows_.size(), std::move(seen));
  }

  /// Looks the rows up and formats them, as far as a bounded buffer holds them. Any thread may.
  void prepare() noexcept;
  /// Writes all the output, and empties the batch. Throws what went wrong, after the rows before
  /// it.
  void finish(join_sink& sink);

 private:
  void format();
  bool format_matches(std::string_view& matches);
  void start_line();
  void clear();

  row_finder finder_;
  join_kind how_;
  bool escapes_formulas_;
  const input* text_;
  /// What follows a row without a match.
  std::string nulls_;

  held_rows rows_;
  std::vector<std::pair<std::size_t, std::string>> notes_;
  /// Of the few rows that have any.
  std::vector<std::pair<std::size_t, formula_guard>> row_formulas_;

  std::span<const row_finder::stored_rows> found_;
  /// The first row that is not formatted in full, and what is left of its matches if some are.
  std::size_t next_ = 0;
  std::string_view unwritten_;
  std::size_t next_formulas_ = 0;
  std::string output_;
  formula_guard formulas_{escapes_formulas_};
  bool has_matched_ = false;
  std::exception_ptr failure_;
};

}  // namespace hashbound::detail
