#include "text_tables/comments.hpp"

#include <algorithm>

namespace hashbound::detail {
namespace {

std::string_view without_indent(std::string_view line) noexcept {
  return line.substr(std::min(line.find_first_not_of(' '), line.size()));
}

}  // namespace

bool starts_comment(std::string_view text, std::string_view mark) noexcept {
  if (mark.empty()) return false;
  if (!mark.ends_with(' ')) return text.starts_with(mark);
  mark.remove_suffix(1);
  if (!text.starts_with(mark)) return false;
  return text.size() == mark.size() ||
         std::string_view{" \t\r\n"}.find(text[mark.size()]) != std::string_view::npos;
}

std::string_view likely_comment_mark(std::string_view line) noexcept {
  line = without_indent(line);
  if (line.starts_with("# of ") || line.starts_with("% of ")) return {};
  for (const std::string_view mark : {"#", "//", ";", "!", "%", "--"}) {
    if (line.starts_with(mark) && line.substr(mark.size()).starts_with(' ')) return mark;
  }
  if (line.size() < 2 || line[0] != '#') return {};
  for (const std::string_view error :
       {"N/A", "NAME?", "DIV/0!", "REF!", "VALUE!", "NUM!", "NULL!"}) {
    if (line.substr(1).starts_with(error)) return {};
  }
  const bool is_number = line[1] >= '0' && line[1] <= '9';
  const bool is_alone = std::string_view{",;|\t\r\n"}.find(line[1]) != std::string_view::npos;
  return is_number || is_alone ? "" : "#";
}

std::string comment_flag(std::string_view mark) { return "--comment '" + std::string{mark} + '\''; }

void comment_watch::look_closer(std::string_view line, std::uint64_t number) {
  const std::string_view mark = likely_comment_mark(line);
  if (mark.empty() || (comments_ != 0 && mark != mark_)) return;
  if (comments_++ == 0) first_number_ = number;
  mark_ = mark;
  has_spaced_mark_ |= without_indent(line)[mark.size()] == ' ';
}

void comment_watch::look_after_key(std::string_view line, std::size_t at, std::uint64_t number) {
  const bool follows_blank = line[at - 1] == ' ' || line[at - 1] == '\t';
  if (follows_blank && line.substr(at).starts_with("# ") && likely_comment_mark(line).empty()) {
    look_closer(line.substr(at), number);
  }
}

void comment_watch::review(const input& text, const read_options& options) const {
  if (options.comment || comments_ == 0 || (!has_spaced_mark_ && 2 * comments_ > lines_)) return;
  const std::string others =
      comments_ == 1 ? "" : ", as do " + std::to_string(comments_ - 1) + " more";
  options.note(text.place(first_number_) + ": taken as data, though it seems to hold a comment" +
               others + " (" + comment_flag(mark_) + " leaves comments out, " + comment_flag("") +
               " confirms that there are none)");
}

}  // namespace hashbound::detail
