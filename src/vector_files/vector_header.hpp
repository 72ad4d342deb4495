#pragma once

// The lines above a table of vectors: comments, titles and a header.

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "text_tables/read_options.hpp"
#include "vector_files/cell_kinds.hpp"
#include "vector_files/vector_columns.hpp"

namespace hashbound::detail {

class vector_header {
 public:
  vector_header(const input& text, const read_options& options)
      : text_(&text), options_(&options) {}

  /// Returns whether the line at hand stands above the data. `words` are its cells, or the words of
  /// its only cell.
  bool take(cell_list cells, cell_list words);

  /// Holds the first row of data against the header. Throws format_error.
  void meet_data(cell_list row, bool by_spaces);
  /// Says why there are no rows, or throws format_error if that is a fault.
  void meet_end();

  /// After either: a line of 0,1,2 that has turned out to be the first row, or nothing.
  [[nodiscard]] std::vector<std::string> first_row() const;
  /// Of the header, or 0.
  [[nodiscard]] std::uint64_t line() const noexcept { return line_; }
  [[nodiscard]] std::size_t cells() const noexcept { return cells_.size(); }
  [[nodiscard]] const column_names& names() const noexcept { return names_; }
  /// The columns at the left that have no name.
  [[nodiscard]] std::size_t unnamed() const noexcept { return unnamed_; }

 private:
  enum class kind {
    named,
    /// As ,0,1,2.
    numbered_after_labels,
    /// It reads 0,1,2, and so may be data.
    numbered,
    data
  };

  void take_names_of_comment(std::size_t width);
  void warn(std::uint64_t line, const std::string& doubt) const;

  const input* text_;
  const read_options* options_;
  /// Of the last line above the data that is no comment.
  std::uint64_t line_ = 0;
  kind kind_ = kind::named;
  std::vector<std::string> cells_;
  std::vector<std::string> words_;
  std::size_t unnamed_ = 0;
  /// The first line above that one which has as many cells filled, or 0.
  std::uint64_t twin_line_ = 0;
  std::vector<std::string> twin_cells_;
  std::size_t filled_ = 0;
  std::size_t lines_ = 0;
  std::vector<std::string> comment_;
  column_names names_;
};

}  // namespace hashbound::detail
