// absorb_rows for each vector instruction set. Highway compiles this file once a target.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

// SSSE3 has no instruction that would help the SSE2 kernel.
#define HASHBOUND_NEEDLESS_TARGETS HWY_SSSE3
#include "hash/long_hash.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hash/row_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

#if (HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128) && defined(__SSE2__)

// Highway has no target for SSE2 alone. Instructions of two operands overwrite one of them, so this
// avoids copies: a shuffle stands for the shift, and the additions read the aligned key themselves.
HWY_INLINE column_sums sum_columns(const char* data, const char* key, std::size_t size) {
  using halves = std::uint32_t __attribute__((vector_size(16)));
  using words = std::uint64_t __attribute__((vector_size(16)));
  const auto products = [](halves pairs) {
    const auto low = reinterpret_cast<__m128i>(pairs);
    return reinterpret_cast<words>(_mm_mul_epu32(_mm_shuffle_epi32(low, 0xf5), low));
  };
  std::array<words, 5> sums{};
  for (std::size_t row = 0; row < size; row += row_bytes) {
#pragma GCC unroll 1
    for (std::size_t word = row; word < row + column_bytes; word += 16) {
      halves parity{};
      for (std::size_t column = 0; column < 4; ++column) {
        const std::size_t at = word + column * column_bytes;
        const halves keyed =
            load<halves>(data + at) +
            load<halves>(static_cast<const char*>(__builtin_assume_aligned(key + at, 16)));
        sums[column] += products(keyed);
        parity += keyed;
      }
      sums[4] += products(parity);
    }
  }
  column_sums totals{};
  for (std::size_t at = 0; at < totals.size(); ++at) totals[at] = sums[at][0] + sums[at][1];
  return totals;
}

#elif HWY_TARGET == HWY_SCALAR

HWY_INLINE column_sums sum_columns(const char* data, const char* key, std::size_t size) {
  column_sums sums{};
  for (std::size_t row = 0; row < size; row += row_bytes) {
    for (std::size_t word = row; word < row + column_bytes; word += 8) {
      std::uint32_t parity_low = 0;
      std::uint32_t parity_high = 0;
      for (std::size_t column = 0; column < 4; ++column) {
        const std::size_t at = word + column * column_bytes;
        const auto low = load<std::uint32_t>(data + at) + load<std::uint32_t>(key + at);
        const auto high = load<std::uint32_t>(data + at + 4) + load<std::uint32_t>(key + at + 4);
        sums[column] += std::uint64_t{low} * high;
        parity_low += low;
        parity_high += high;
      }
      sums[4] += std::uint64_t{parity_low} * parity_high;
    }
  }
  return sums;
}

#else

namespace hn = hwy::HWY_NAMESPACE;
using word_tag = hn::CappedTag<std::uint64_t, column_bytes / 8>;
using half_tag = hn::Repartition<std::uint32_t, word_tag>;
using byte_tag = hn::Repartition<std::uint8_t, word_tag>;

HWY_INLINE hn::Vec<half_tag> load_halves(const char* source) {
  return hn::BitCast(half_tag{},
                     hn::LoadU(byte_tag{}, reinterpret_cast<const std::uint8_t*>(source)));
}

/// Adds to each word of `sum` the product of the two halves of that word of `halves`.
HWY_INLINE hn::Vec<word_tag> add_products(hn::Vec<word_tag> sum, hn::Vec<half_tag> halves) {
  const auto high = hn::BitCast(half_tag{}, hn::ShiftRight<32>(hn::BitCast(word_tag{}, halves)));
  return hn::Add(sum, hn::MulEven(halves, high));
}

HWY_INLINE std::uint64_t total(hn::Vec<word_tag> sum) {
  return hn::GetLane(hn::SumOfLanes(word_tag{}, sum));
}

HWY_INLINE column_sums sum_columns(const char* data, const char* key, std::size_t size) {
  // Five variables and no array, because scalable vectors have no size.
  auto first_sum = hn::Zero(word_tag{});
  auto second_sum = first_sum;
  auto third_sum = first_sum;
  auto fourth_sum = first_sum;
  auto parity_sum = first_sum;
  for (const char* end = data + size; data != end; data += row_bytes, key += row_bytes) {
    for (std::size_t at = 0; at < column_bytes; at += hn::Lanes(byte_tag{})) {
      const char* bytes = data + at;
      const char* keys = key + at;
      const auto first = hn::Add(load_halves(bytes), load_halves(keys));
      const auto second = hn::Add(load_halves(bytes + 64), load_halves(keys + 64));
      const auto third = hn::Add(load_halves(bytes + 128), load_halves(keys + 128));
      const auto fourth = hn::Add(load_halves(bytes + 192), load_halves(keys + 192));
      first_sum = add_products(first_sum, first);
      second_sum = add_products(second_sum, second);
      third_sum = add_products(third_sum, third);
      fourth_sum = add_products(fourth_sum, fourth);
      parity_sum =
          add_products(parity_sum, hn::Add(hn::Add(first, second), hn::Add(third, fourth)));
    }
  }
  return {total(first_sum), total(second_sum), total(third_sum), total(fourth_sum),
          total(parity_sum)};
}

#endif

uint128 absorb_blocks(const hash_key& key, uint128 polynomial, const char* data, std::size_t size) {
  const auto* row_key = reinterpret_cast<const char*>(key.row_words.data());
  for (std::size_t at = 0; at < size; at += block_bytes) {
    const std::size_t length = std::min(block_bytes, size - at);
    polynomial = absorb_sums(key, polynomial, sum_columns(data + at, row_key, length));
  }
  return polynomial;
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

std::vector<row_kernel> usable_row_kernels() { return HASHBOUND_USABLE_KERNELS(absorb_blocks); }

uint128 absorb_rows(const hash_key& key, uint128 polynomial, const char* data,
                    std::size_t size) noexcept {
  static const auto best = usable_row_kernels().back().run;
  return best(key, polynomial, data, size);
}

}  // namespace hashbound::detail
#endif
