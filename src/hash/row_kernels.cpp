// long_hash_steps for each vector instruction set. Highway compiles this file once a target.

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

// A `lanes` holds words, and `accumulate` adds to each word of a sum the product of the two halves
// of that word of `pairs`.

#if (HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128) && defined(__SSE2__)

// Highway has no target for SSE2 alone. Instructions of two operands overwrite one of them, so this
// avoids copies: a shuffle stands for the shift, and the additions read the aligned key themselves.
using lanes = std::uint64_t __attribute__((vector_size(16)));
using halves = std::uint32_t __attribute__((vector_size(16)));

HWY_INLINE lanes no_sum() { return lanes{}; }
HWY_INLINE halves add(halves a, halves b) { return a + b; }

HWY_INLINE halves keyed(const char* data, const char* key) {
  return load<halves>(data) +
         load<halves>(static_cast<const char*>(__builtin_assume_aligned(key, 16)));
}

HWY_INLINE void accumulate(lanes& sum, halves pairs) {
  const auto low = reinterpret_cast<__m128i>(pairs);
  sum += reinterpret_cast<lanes>(_mm_mul_epu32(_mm_shuffle_epi32(low, 0xf5), low));
}

HWY_INLINE std::uint64_t total(lanes sum) { return sum[0] + sum[1]; }

#elif HWY_TARGET == HWY_SCALAR

using lanes = std::uint64_t;
using halves = std::array<std::uint32_t, 2>;

HWY_INLINE lanes no_sum() { return 0; }
HWY_INLINE halves add(halves a, halves b) { return {a[0] + b[0], a[1] + b[1]}; }

HWY_INLINE halves keyed(const char* data, const char* key) {
  return add(load<halves>(data), load<halves>(key));
}

HWY_INLINE void accumulate(lanes& sum, halves pairs) { sum += lanes{pairs[0]} * pairs[1]; }
HWY_INLINE std::uint64_t total(lanes sum) { return sum; }

#else

namespace hn = hwy::HWY_NAMESPACE;
using word_tag = hn::CappedTag<std::uint64_t, column_bytes / 8>;
using half_tag = hn::Repartition<std::uint32_t, word_tag>;
using byte_tag = hn::Repartition<std::uint8_t, word_tag>;
using lanes = hn::Vec<word_tag>;
using halves = hn::Vec<half_tag>;

HWY_INLINE lanes no_sum() { return hn::Zero(word_tag{}); }
HWY_INLINE halves add(halves a, halves b) { return hn::Add(a, b); }

HWY_INLINE halves load_halves(const char* source) {
  return hn::BitCast(half_tag{},
                     hn::LoadU(byte_tag{}, reinterpret_cast<const std::uint8_t*>(source)));
}

HWY_INLINE halves keyed(const char* data, const char* key) {
  return add(load_halves(data), load_halves(key));
}

HWY_INLINE void accumulate(lanes& sum, halves pairs) {
  const auto high = hn::BitCast(half_tag{}, hn::ShiftRight<32>(hn::BitCast(word_tag{}, pairs)));
  sum = hn::Add(sum, hn::MulEven(pairs, high));
}

HWY_INLINE std::uint64_t total(lanes sum) { return hn::GetLane(hn::SumOfLanes(word_tag{}, sum)); }

#endif

/// The sums of the columns of some rows or stripes, each of this many bytes.
template <std::size_t Bytes>
class column_adder {
 public:
  HWY_INLINE column_adder() {
    for (lanes& sum : sums_) sum = no_sum();
  }

  HWY_INLINE void take(const char* data, const char* key) {
#pragma GCC unroll 2
    for (std::size_t at = 0; at < column_bytes; at += sizeof(lanes)) {
      halves parity = keyed(data + at, key + at);
      accumulate(sums_[0], parity);
#pragma GCC unroll 4
      for (std::size_t column = 1; column < Bytes / column_bytes; ++column) {
        const std::size_t from = at + column * column_bytes;
        const halves pairs = keyed(data + from, key + from);
        accumulate(sums_[column], pairs);
        parity = add(parity, pairs);
      }
      accumulate(sums_.back(), parity);
    }
  }

  [[nodiscard]] HWY_INLINE column_sums<Bytes> totals() const {
    column_sums<Bytes> result;
#pragma GCC unroll 5
    for (std::size_t column = 0; column < sums_.size(); ++column) {
      result[column] = total(sums_[column]);
    }
    return result;
  }

 private:
  std::array<lanes, Bytes / column_bytes + 1> sums_;
};

uint128 rows_step(const hash_key& key, uint128 polynomial, const char* data,
                  std::size_t size) noexcept {
  const auto* row_key = reinterpret_cast<const char*>(key.row_words.data());
  for (std::size_t at = 0; at < size; at += block_bytes) {
    column_adder<row_bytes> adder;
    const std::size_t length = std::min(block_bytes, size - at);
    for (std::size_t row = 0; row < length; row += row_bytes) {
      adder.take(data + at + row, row_key + row);
    }
    polynomial = absorb_sums(key, polynomial, adder.totals());
  }
  return polynomial;
}

/// The coefficient of a block of `size` bytes, at least 1, that ends at byte `end` of the string.
HWY_INLINE uint128 stripe_block(const pairwise_key& key, const char* data, std::size_t size,
                                std::uint64_t end) {
  const auto* stripe_key = reinterpret_cast<const char*>(key.stripe_words.data());
  const std::size_t last = (size - 1) / stripe_bytes * stripe_bytes;
  column_adder<stripe_bytes> adder;
  adder.take(data + size - stripe_bytes, stripe_key + last);
  for (std::size_t at = 0; at < last; at += stripe_bytes) adder.take(data + at, stripe_key + at);
  return block_coefficient(key, adder.totals(), end);
}

HWY_NOINLINE uint128 stripes_step(const pairwise_key& key, uint128 polynomial, const char* data,
                                  std::size_t size, std::uint64_t start) noexcept {
  for (std::size_t at = 0; at < size; at += block_bytes) {
    const std::size_t length = std::min(block_bytes, size - at);
    polynomial = horner_step(polynomial, key.point,
                             stripe_block(key, data + at, length, start + at + length));
  }
  return polynomial;
}

std::uint64_t whole_step(const pairwise_key& key, const char* data, std::size_t size) noexcept {
  // The polynomial of one block is its coefficient.
  return key.strings(size <= block_bytes ? stripe_block(key, data, size, size)
                                         : stripes_step(key, 0, data, size, 0));
}

long_hash_steps steps() { return {rows_step, stripes_step, whole_step}; }

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

std::vector<kernel<long_hash_steps (*)()>> usable_row_kernels() {
  return HASHBOUND_USABLE_KERNELS(steps);
}

namespace {

const long_hash_steps& best_steps() {
  static const long_hash_steps best = usable_row_kernels().back().run();
  return best;
}

}  // namespace

uint128 absorb_rows(const hash_key& key, uint128 polynomial, const char* data,
                    std::size_t size) noexcept {
  return best_steps().rows(key, polynomial, data, size);
}

uint128 absorb_stripes(const pairwise_key& key, uint128 polynomial, const char* data,
                       std::size_t size, std::uint64_t start) noexcept {
  return best_steps().stripes(key, polynomial, data, size, start);
}

std::uint64_t spread_long_string(const pairwise_key& key, const char* data,
                                 std::size_t size) noexcept {
  return best_steps().whole(key, data, size);
}

}  // namespace hashbound::detail
#endif
