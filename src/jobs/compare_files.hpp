#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/core/verdict.hpp>

#include "fingerprint/difference_sketch.hpp"
#include "fingerprint/multiset_key.hpp"
#include "input/read_progress.hpp"
#include "jobs/compared_sides.hpp"

namespace hashbound::detail {

/// Whether two files have the same rows, and which they do not share. Side 0 is the first.
class file_comparison {
 public:
  struct side : side_facts {
    /// Of JSON Lines, the members of the first lines.
    std::vector<std::string> members;
    bool took_json_as_lines = false;
    /// Where a regular file or a spool starts. A pipe cannot be read again.
    std::optional<std::int64_t> start;
  };

  struct listed_row {
    std::size_t side;
    /// Where it first stands.
    std::uint64_t line;
    /// How much more often this side has it.
    std::uint64_t surplus;
    std::string_view text;
  };

  /// What list() left out.
  struct remainder {
    double rows;
    bool exact;
    /// The sides that have differing rows and cannot be read again.
    std::array<bool, 2> piped;
  };

  /// Reads both sides at once, each of which is one file or a spool. `report` and the notes of the
  /// inputs are called from both threads. Throws as record_reader does.
  file_comparison(input_pair inputs, const seed& source, progress_report report);

  [[nodiscard]] verdict same() const noexcept { return same_; }
  /// If so, the rows were not read.
  [[nodiscard]] bool columns_differ() const noexcept;
  [[nodiscard]] const std::array<side, 2>& sides() const noexcept { return sides_; }

  /// Reads the files again for up to `most` differing rows: those of side 0 first, in its order.
  remainder list(std::uint64_t most, const std::function<void(const listed_row&)>& sink);

 private:
  /// One pass over both sides.
  void compare(const difference_sketch::layout& shape);
  void explain_json_difference() const;
  [[nodiscard]] row_reader open(std::size_t which, read_progress& progress) const;
  std::uint64_t list_side(std::size_t which, std::uint64_t most,
                          const std::function<void(const listed_row&)>& sink) const;

  input_pair inputs_;
  row_form form_ = row_form::record;
  progress_report report_;
  std::unique_ptr<const multiset_key> key_;
  std::array<side, 2> sides_;
  verdict same_{false, 0};
  difference_sketch::outcome differences_{};
};

}  // namespace hashbound::detail
