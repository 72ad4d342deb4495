#include "perfect/hole_list.hpp"

#include <algorithm>
#include <bit>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/perfect/detail/level.hpp>

namespace hashbound::detail {
namespace {

// A block's head: upper bits (8 bytes), first value (6), width (1), place of its low bits (5).
constexpr std::size_t block_values = 32;
constexpr std::size_t head_bytes = 20;

/// How many of the eight byte-sized `counts`, each below 128, are at most `rank`.
unsigned counts_up_to(std::uint64_t counts, std::uint64_t rank) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  return static_cast<unsigned>((((rank | 0x80) * ones - counts) >> 7 & ones) * ones >> 56);
}

/// The position of the set bit that has `rank` set bits below it, without a branch.
unsigned select_bit(std::uint64_t word, std::uint64_t rank) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  std::uint64_t counts = word - (word >> 1 & 0x55 * ones);
  counts = (counts & 0x33 * ones) + (counts >> 2 & 0x33 * ones);
  const std::uint64_t byte_totals = ((counts + (counts >> 4)) & 0x0f * ones) * ones;
  const unsigned base = counts_up_to(byte_totals, rank) * 8 % 64;
  const std::uint64_t spread = (word >> base & 0xff) * ones & 0x8040201008040201;
  const std::uint64_t bit_totals = ((spread + 0x7f * ones) >> 7 & ones) * ones;
  return base + counts_up_to(bit_totals, rank - (byte_totals << 8 >> base & 0xff));
}

}  // namespace

std::string encode_hole_list(std::span<const std::uint64_t> values) {
  constexpr std::size_t padding = 8;  // Lets the last low bits be read as a whole word.
  std::string list(divide_up(values.size(), block_values) * head_bytes + padding, '\0');
  for (std::size_t first = 0; first < values.size(); first += block_values) {
    const auto block = values.subspan(first, std::min(block_values, values.size() - first));
    unsigned width = 0;
    while ((block.back() - block.front()) >> width > block_values) ++width;
    const std::uint64_t lows = list.size() - padding;
    list.resize(list.size() + block_values * width / 8);
    std::uint64_t upper = 0;
    for (std::size_t rank = 0; rank < block.size(); ++rank) {
      const std::uint64_t distance = block[rank] - block.front();
      upper |= std::uint64_t{1} << ((distance >> width) + rank);
      char* word = &list[lows + rank * width / 8];
      store(word, load<std::uint64_t>(word) | (distance & low_bits(width)) << rank * width % 8);
    }
    char* head = &list[first / block_values * head_bytes];
    store(head, upper);
    store(head + 8, block.front());
    store(head + 12, block.front() >> 32 | std::uint64_t{width} << 16 | lows << 24);
  }
  return list;
}

std::uint64_t hole_list_at(std::string_view list, std::uint64_t index) noexcept {
  if (index / block_values >= list.size() / head_bytes) return no_slot;
  const char* head = &list[index / block_values * head_bytes];
  const std::uint64_t rank = index % block_values;
  const unsigned width = load<std::uint8_t>(head + 14) % 64;
  const std::uint64_t word = (load<std::uint64_t>(head + 12) >> 24) + rank * width / 8;
  if (word + 8 > list.size()) return no_slot;
  const std::uint64_t low = load<std::uint64_t>(&list[word]) >> rank * width % 8 & low_bits(width);
  const std::uint64_t high = select_bit(load<std::uint64_t>(head), rank) - rank;
  return (load<std::uint64_t>(head + 8) & low_bits(48)) + (high << width | low);
}

}  // namespace hashbound::detail
