#include "jobs/shown_text.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/text.hpp"
#include "platform/terminal.hpp"

namespace hashbound::detail {
namespace {

/// Other spaces than the plain one, the soft hyphen, marks that join or reorder text, and accents
/// that make a letter look like its composed form.
bool is_invisible(char32_t code) noexcept {
  constexpr std::array<std::pair<char32_t, char32_t>, 9> ranges{{{0xa0, 0xa0},
                                                                 {0xad, 0xad},
                                                                 {0x300, 0x36f},
                                                                 {0x61c, 0x61c},
                                                                 {0x2000, 0x200f},
                                                                 {0x2028, 0x202f},
                                                                 {0x205f, 0x206f},
                                                                 {0x3000, 0x3000},
                                                                 {0xfeff, 0xfeff}}};
  return std::ranges::any_of(
      ranges, [code](const auto& range) { return code >= range.first && code <= range.second; });
}

void append_shown_character(std::string& text, std::string_view character) {
  constexpr std::string_view named = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  if (const std::size_t which = named.find(character[0]); which != std::string_view::npos) {
    text += {'\\', letters[which]};
  } else if (character.size() > 1 && is_invisible(code_point_of(character))) {
    text += "\\u";
    for (const int shift : {12, 8, 4, 0}) {
      text += "0123456789abcdef"[code_point_of(character) >> shift & 15];
    }
  } else {
    text += escaped(character);
  }
}

bool is_plain_byte(char byte) noexcept {
  return byte > ' ' && byte < 127 && byte != '"' && byte != '\\' && byte != '=' && byte != '(';
}

}  // namespace

std::string shown_cell(std::string_view cell) {
  std::string text;
  text.reserve(cell.size() + 2);
  bool needs_quotes = cell.empty() || cell == "->";
  for (std::string_view rest = cell; !rest.empty();) {
    const bool is_plain = is_plain_byte(rest[0]);
    const std::size_t length = is_plain ? 1 : std::max<std::size_t>(utf8_length(rest), 1);
    is_plain ? text.push_back(rest[0]) : append_shown_character(text, rest.substr(0, length));
    needs_quotes |= !is_plain && length == 1;
    rest.remove_prefix(length);
  }
  return needs_quotes || text.size() != cell.size() ? '"' + text + '"' : text;
}

std::size_t shown_width(std::string_view text) {
  std::size_t width = 0;
  while (!text.empty()) {
    const std::size_t length =
        (text[0] & 0x80) == 0 ? 1 : std::max<std::size_t>(utf8_length(text), 1);
    width += length == 1 ? 1 : platform::terminal_width(code_point_of(text.substr(0, length)));
    text.remove_prefix(length);
  }
  return width;
}

}  // namespace hashbound::detail
