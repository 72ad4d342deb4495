#pragma once

// Comments in lists and tables. They are left out only if the user names their mark.

#include <cstdint>
#include <string>
#include <string_view>

#include "input/input.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Whether a comment with this mark starts `text`. A line end will do for a mark's last space.
bool starts_comment(std::string_view text, std::string_view mark) noexcept;

/// The mark, if `line` may be a comment, and otherwise nothing. "#1" and "#N/A" are none.
std::string_view likely_comment_mark(std::string_view line) noexcept;

/// As in --comment '#'.
std::string comment_flag(std::string_view mark);

/// Counts the lines that are read as data though they look like comments.
class comment_watch {
 public:
  /// `line` is not empty, and may go on past its line end.
  void see(std::string_view line, std::uint64_t number) {
    ++lines_;
    const auto first = static_cast<unsigned char>(line.front());
    if (first < '0' || first == ';') [[unlikely]] {
      look_closer(line, number);
    }
  }

  /// In a list, a comment may also follow a key.
  void see_end_of(std::string_view line, std::uint64_t number) {
    const std::size_t at = line.find('#', 1);
    if (at != std::string_view::npos) [[unlikely]] {
      look_after_key(line, at, number);
    }
  }

  /// Warns of them, unless they are what the file is made of, as in a list of hashtags.
  void review(const input& text, const read_options& options) const;

 private:
  void look_closer(std::string_view line, std::uint64_t number);
  void look_after_key(std::string_view line, std::size_t at, std::uint64_t number);

  std::uint64_t lines_ = 0;
  std::uint64_t comments_ = 0;
  std::uint64_t first_number_ = 0;
  std::string_view mark_;
  bool has_spaced_mark_ = false;
};

}  // namespace hashbound::detail
