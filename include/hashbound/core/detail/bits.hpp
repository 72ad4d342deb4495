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

/// value + join_halves(high, low), which GCC would compute through the stack.
constexpr uint128 add_halves(uint128 value, std::uint64_t high, std::uint64_t low) noexcept {
  const std::uint64_t low_sum = low_half(value) + low;
  return join_halves(high_half(value) + high + (low_sum < low ? 1 : 0), low_sum);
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

/// The words at 0, step, size - 8 - step and size - 8 cover any `size` from 8 to 32 bytes.
[[gnu::always_inline]] inline std::size_t cover_step(std::size_t size) noexcept {
  std::size_t step = size < 16 ? size - 8 : 8;
  asm("" : "+r"(step));  // Keeps GCC from making a branch of it, which mixed sizes mispredict.
  return step;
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
