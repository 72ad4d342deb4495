#pragma once

#include <cstdint>

#include "input/input.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Notices a CR that cuts a line in two, in a file whose other lines end with LF or CR LF.
class line_end_watch {
 public:
  void see_line_feed() noexcept { has_line_feed_ = true; }
  /// A CR with text before it and after it.
  void see_cut(std::uint64_t line) noexcept {
    if (first_cut_ == 0) first_cut_ = line;
  }

  /// Warns once, as soon as both have been seen.
  void review(const input& text, const read_options& options) {
    if (first_cut_ == 0 || !has_line_feed_ || has_warned_) return;
    has_warned_ = true;
    options.note(text.place(first_cut_) +
                 ": the line ends are mixed: this line is cut at a CR, though others end with LF "
                 "(remove the CR if it is no line end, or in a table put its cell in quotes)");
  }

 private:
  bool has_line_feed_ = false;
  bool has_warned_ = false;
  std::uint64_t first_cut_ = 0;
};

}  // namespace hashbound::detail
