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

}  // namespace hashbound::detail
