#pragma once

// A list of cells that is too long to be read for one lookup (docs/format.md). Its cells lie in the
// tail of a section, and the section's head says which of them start in each page.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/file.hpp"
#include "core/made_once.hpp"
#include "dictionary/table_section.hpp"
#include "table/column.hpp"

namespace hashbound::detail {

/// Nothing if two of the cells are equal, or one is not of the type.
std::optional<column> distinct_cells(const column_type& type,
                                     std::span<const std::string_view> cells);

/// It reads single cells where they lie, until so many were wanted that to read them all is
/// cheaper. All that reads throws format_error for damage. Threads may share it.
class long_list {
 public:
  static void append(const column& cells, table_section& section);

  /// Removes the list from the fronts of a section's `head` and `tail`, and touches none of the
  /// tail. Errors name the `file` and the column.
  long_list(std::string_view& head, shared_bytes& tail, column_type type, std::string_view file,
            std::string_view column_name);

  [[nodiscard]] std::size_t size() const noexcept { return starts_.back().cell; }

  /// It is valid for as long as the list lives. Requires a place below size().
  [[nodiscard]] std::string_view operator[](std::size_t at) const {
    const column* cells = whole_.get();
    return cells != nullptr ? (*cells)[at] : read_one(at);
  }

  /// A copy, which is checked against the list's checksum.
  [[nodiscard]] const column& whole() const;

 private:
  struct block_start {
    std::size_t cell;
    std::size_t byte;
  };

  [[nodiscard]] std::string_view read_one(std::size_t at) const;
  [[nodiscard]] std::string_view block_of(std::string_view all, std::size_t number) const;
  void require(bool holds) const;
  [[noreturn]] void refuse(const std::string& fault) const;

  column_type type_;
  std::string file_;
  std::string column_name_;
  shared_bytes stored_;
  std::uint64_t checksum_ = 0;
  /// Of each block, and then of the end.
  std::vector<block_start> starts_{{0, 0}};
  mutable std::atomic<std::size_t> single_reads_ = 0;
  made_once<column> whole_;
};

}  // namespace hashbound::detail
