#pragma once

#include <cstdint>
#include <string>

#include "input/input.hpp"
#include "text_tables/comments.hpp"
#include "text_tables/dialect.hpp"
#include "text_tables/line_end_watch.hpp"

namespace hashbound::detail {

/// Warns of rows that follow the rules of their table and may still not be what their writer meant.
/// Each kind of doubt is raised once in a file.
class row_watch {
 public:
  row_watch(const input& text, const table_shape& shape, const read_options& options);

  /// Takes each row that is not blank, while it starts the window.
  void see(const csv_row& row) {
    comments_.see(row.written, text_->line());
    const char* end = text_->rest().data() + row.size;
    if (end[-1] != '\n' || !has_line_feed_) [[unlikely]] {
      see_line_end(end[-1], *end, text_->line() + row.line_ends - 1);
    }
    if (row.line_ends > 1 || row.has_padded_quotes || row.cells.back() == last_name_) [[unlikely]] {
      look_closer(row);
    }
  }

  void finish() const { comments_.review(*text_, *options_); }

 private:
  void see_line_end(char last, char next, std::uint64_t line);
  void look_closer(const csv_row& row);
  [[nodiscard]] bool has_swallowed_rows(const csv_row& row) const;
  [[nodiscard]] bool repeats_header(const csv_row& row) const;
  void warn(bool& has_warned, const std::string& doubt) const;

  const input* text_;
  const table_shape* shape_;
  const read_options* options_;
  /// That of the header, or what no cell is likely to be.
  std::string last_name_ = "\n";
  comment_watch comments_;
  line_end_watch line_ends_;
  bool has_line_feed_ = false;
  bool warned_of_stray_quote_ = false;
  bool warned_of_padding_ = false;
  bool warned_of_header_ = false;
};

}  // namespace hashbound::detail
