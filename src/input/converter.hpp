#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// Turns the text of one encoding into UTF-8. Both functions remove what they have read from the
/// front of `input`, and what they have written from the front of `room`.
class converter {
 public:
  converter() = default;
  converter(const converter&) = delete;
  converter& operator=(const converter&) = delete;
  virtual ~converter() = default;

  /// Goes on for as long as there are whole characters and room. False if it met bytes that are
  /// no character.
  virtual bool convert(std::string_view& input, std::span<char>& room) = 0;
  /// At the end of the text. Some converters hold back a letter in case an accent follows.
  virtual void finish(std::string_view& input, std::span<char>& room) = 0;
};

/// Takes one of iconv's names, in lower case. Null if it is unknown.
std::unique_ptr<converter> open_converter(const std::string& name);

/// What follows "is unknown to" in the error for such a name.
std::string_view advice_for_unknown_encoding();

}  // namespace hashbound::detail
