#pragma once

// Numbers as they are written in decimal, with any number of digits. Nothing here rounds.

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// digits · 10^exponent, where the digits neither start nor end with 0.
struct written_number {
  /// Takes an optional minus, digits with an optional point, and an optional power of ten.
  static std::optional<written_number> of(std::string_view text);
  /// As of(), but it may also start with a plus.
  static std::optional<written_number> of_signed(std::string_view text);

  /// Appends a text that equal numbers share, and no others.
  void append_to(std::string& text) const;

  friend bool operator==(const written_number&, const written_number&) = default;

  bool is_negative = false;
  std::string digits;
  std::int64_t exponent = 0;
};

/// Whether |a - b| <= tolerance. The cost is linear in the digits, whatever the exponents are.
bool lies_within(const written_number& a, const written_number& b, const written_number& tolerance);

}  // namespace hashbound::detail
