#include "text_tables/read_options.hpp"

#include <stdexcept>

namespace hashbound::detail {

bool can_delimit(char byte) noexcept {
  return static_cast<unsigned char>(byte) < 0x80 && byte != '"' && byte != '\n' && byte != '\r';
}

void read_options::set_delimiter(std::string_view text) {
  by_whitespace = text == "whitespace";
  if (by_whitespace) text = " ";
  if (text == "tab" || text == "\\t") text = "\t";
  if (text.size() != 1 || !can_delimit(text[0])) {
    throw std::invalid_argument{
        "the word tab or whitespace, or one ASCII character that is no quote or line end"};
  }
  delimiter = text[0];
}

void read_options::set_comment(std::string_view text) {
  if (text.starts_with(' ') || text.find_first_of("\t\r\n") != std::string_view::npos) {
    throw std::invalid_argument{"the characters that start a comment, such as '#'"};
  }
  comment = text;
}

}  // namespace hashbound::detail
