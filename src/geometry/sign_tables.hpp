#pragma once

// The tables from which a scan gets the product of a code's signs with some integers.

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>

namespace hashbound::detail {

/// The bytes of the tables for each sign.
inline constexpr std::size_t table_bytes = 4;

/// Requires a size below 2^15.
inline std::int16_t nearest_integer(float number) noexcept {
  // A sum with this has no fraction, and its low bits hold the nearest integer.
  return static_cast<std::int16_t>(std::bit_cast<std::uint32_t>(number + 0x1.8p23F));
}

/// Entry i is the sum of the sizes of those of four integers whose signs agree with the bits of i.
inline void fill_table(const std::int16_t* integers, std::uint8_t* table) noexcept {
  using entries = std::uint8_t __attribute__((vector_size(16)));
  constexpr entries places{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  entries sums{};
#pragma GCC unroll 4
  for (int bit = 0; bit < 4; ++bit) {
    const entries is_set = 0 - (places >> bit & 1);
    const auto sign = static_cast<std::uint8_t>(integers[bit] >> 15);
    sums += (is_set ^ sign) & static_cast<std::uint8_t>(std::abs(integers[bit]));
  }
  std::memcpy(table, &sums, sizeof sums);
}

/// Of some integers.
struct integer_totals {
  explicit integer_totals(std::span<const std::int16_t> integers) noexcept {
    for (const std::int16_t each : integers) {
      sum += each;
      sizes += std::abs(each);
    }
  }

  /// What their tables give for a code, beyond the sum of those for which it has a bit set.
  [[nodiscard]] std::int32_t excess() const noexcept { return (sizes - sum) / 2; }

  std::int32_t sum = 0;
  /// The integers' product with a code's signs is twice what their tables give, less this.
  std::int32_t sizes = 0;
};

/// Takes a multiple of 32 integers. The sizes of each eight must add up to at most 255.
inline void fill_tables(std::span<const std::int16_t> integers, std::uint8_t* tables) noexcept {
  for (std::size_t byte = 0; byte < integers.size() / 8; ++byte) {
    std::uint8_t* low = tables + byte / 4 * 128 + byte % 4 * 16;
    fill_table(&integers[8 * byte], low);
    fill_table(&integers[8 * byte + 4], low + 64);
  }
}

}  // namespace hashbound::detail
