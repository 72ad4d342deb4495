#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace hashbound::detail {

// Files and hash values are little-endian, and the code reads them with plain loads.
static_assert(std::endian::native == std::endian::little && sizeof(std::size_t) == 8,
              "hashbound needs a 64-bit little-endian processor");

__extension__ using uint128 = unsigned __int128;

constexpr std::uint64_t low_half(uint128 value) noexcept {
  return static_cast<std::uint64_t>(value);
}

constexpr std::uint64_t high_half(uint128 value) noexcept {
  return static_cast<std::uint64_t>(value >> 64);
}

constexpr uint128 join_halves(std::uint64_t high, std::uint64_t low) noexcept {
  return uint128{high} << 64 | low;
}

constexpr uint128 multiply_wide(std::uint64_t a, std::uint64_t b) noexcept {
  return uint128{a} * b;
}

/// A word whose lowest `count` bits are set. Requires count < 64.
constexpr std::uint64_t low_bits(unsigned count) noexcept {
  return (std::uint64_t{1} << count) - 1;
}

constexpr std::uint64_t divide_up(std::uint64_t value, std::uint64_t divisor) noexcept {
  return value / divisor + (value % divisor == 0 ? 0 : 1);
}

/// Reads a T at any alignment.
template <class T>
T load(const char* source) noexcept {
  T value;
  std::memcpy(&value, source, sizeof value);
  return value;
}

/// Writes a T at any alignment.
template <class T>
void store(char* target, const T& value) noexcept {
  std::memcpy(target, &value, sizeof value);
}

}  // namespace hashbound::detail
