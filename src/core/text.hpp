#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// The length of the well-formed UTF-8 character that starts `text`, or 0 if none does.
std::size_t utf8_length(std::string_view text) noexcept;

/// Of a well-formed UTF-8 character of several bytes.
char32_t code_point_of(std::string_view character) noexcept;

/// How many of the first bytes of `text` are whole, well-formed UTF-8 characters.
std::size_t utf8_prefix(std::string_view text) noexcept;

/// Without the spaces, tabs, line ends and no-break spaces around it.
std::string_view trimmed(std::string_view text);

std::string ascii_lower(std::string_view text);

/// `text` made safe for a terminal: control characters and bytes that are not UTF-8 become \xNN.
std::string escaped(std::string_view text);

/// Users' data as it appears in messages: escaped, in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);

}  // namespace hashbound::detail
