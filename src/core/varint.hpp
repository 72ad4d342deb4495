#pragma once

// Unsigned LEB128: seven bits a byte, lowest first, and the top bit set on all bytes but the last.

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

inline constexpr std::size_t longest_varint = 10;

constexpr std::size_t varint_size(std::uint64_t value) noexcept {
  return divide_up(static_cast<unsigned>(std::bit_width(value | 1)), 7);
}

/// Returns the end of what it wrote, which is at most longest_varint bytes.
inline char* put_varint(char* target, std::uint64_t value) noexcept {
  for (; value >= 128; value >>= 7) *target++ = static_cast<char>(value | 128);
  *target = static_cast<char>(value);
  return target + 1;
}

inline void append_varint(std::string& target, std::uint64_t value) {
  std::array<char, longest_varint> bytes{};
  target.append(bytes.data(), put_varint(bytes.data(), value));
}

/// Appends the size of `piece`, and then `piece`.
inline void append_with_size(std::string& target, std::string_view piece) {
  append_varint(target, piece.size());
  target += piece;
}

/// Reads what put_varint() wrote, and moves `source` past it.
inline std::uint64_t get_varint(const char*& source) noexcept {
  std::uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = load<std::uint8_t>(source++);
    value |= std::uint64_t{byte & 127U} << shift;
    if (byte < 128) return value;
  }
}

}  // namespace hashbound::detail
