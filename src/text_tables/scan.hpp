#pragma once

#ifdef __SSE2__
#include <emmintrin.h>
#else
#include <arm_neon.h>
#endif

#include <bit>
#include <cstdint>

namespace hashbound::detail {

/// The first CR, LF or `other` from `at` on. There must be one, with 15 readable bytes after it.
inline const char* find_line_end_or(const char* at, char other) noexcept {
  for (;; at += 16) {
#ifdef __SSE2__
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(at));
    const auto equal = [&bytes](char byte) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)); };
    const auto found =
        static_cast<unsigned>(_mm_movemask_epi8(equal('\n') | equal('\r') | equal(other)));
    if (found != 0) return at + std::countr_zero(found);
#else
    const uint8x16_t bytes = vld1q_u8(reinterpret_cast<const std::uint8_t*>(at));
    const auto equal = [&bytes](char byte) {
      return vceqq_u8(bytes, vdupq_n_u8(static_cast<std::uint8_t>(byte)));
    };
    // Narrowing leaves four bits for each byte.
    const uint16x8_t pairs = vreinterpretq_u16_u8(equal('\n') | equal('\r') | equal(other));
    const std::uint64_t found = vget_lane_u64(vreinterpret_u64_u8(vshrn_n_u16(pairs, 4)), 0);
    if (found != 0) return at + std::countr_zero(found) / 4;
#endif
  }
}

/// Gives the CRs, LFs, quotes and delimiters of a text in their order. It looks at 64 bytes at a
/// time, so the end of one cell need not be known before the next is looked for.
class stop_scanner {
 public:
  stop_scanner(const char* start, char delimiter) noexcept
      : block_(start), delimiter_(delimiter), stops_(stops_in_block()) {}

  /// There must be one more, with 63 readable bytes after it.
  const char* next() noexcept {
    while (stops_ == 0) {
      block_ += 64;
      stops_ = stops_in_block();
    }
    const char* stop = block_ + std::countr_zero(stops_);
    stops_ &= stops_ - 1;
    return stop;
  }

 private:
  [[nodiscard]] std::uint64_t stops_in_block() const noexcept {
#ifdef __SSE2__
    const auto quarter = [this](int first) {
      const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block_ + first));
      const auto equal = [&bytes](char byte) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)); };
      const int found =
          _mm_movemask_epi8(equal('\n') | equal('\r') | equal('"') | equal(delimiter_));
      return std::uint64_t{static_cast<unsigned>(found)} << first;
    };
    return quarter(0) | quarter(16) | quarter(32) | quarter(48);
#else
    // Each byte keeps the bit of its place among eight, and sums of pairs gather them.
    const auto quarter = [this](int first) {
      const uint8x16_t bytes = vld1q_u8(reinterpret_cast<const std::uint8_t*>(block_ + first));
      const auto equal = [&bytes](char byte) {
        return vceqq_u8(bytes, vdupq_n_u8(static_cast<std::uint8_t>(byte)));
      };
      const uint8x16_t places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
      return (equal('\n') | equal('\r') | equal('"') | equal(delimiter_)) & places;
    };
    const uint8x16_t fours =
        vpaddq_u8(vpaddq_u8(quarter(0), quarter(16)), vpaddq_u8(quarter(32), quarter(48)));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
#endif
  }

  const char* block_;
  char delimiter_;
  /// A bit for each stop in the block that has not been given yet.
  std::uint64_t stops_;
};

}  // namespace hashbound::detail
