#pragma once

// The vector primitives of the cuckoo table. Each slot has a tag byte, which is 0 if it is empty.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#else
#error "hashbound's cuckoo table needs SSE2 or NEON"
#endif

namespace hashbound::detail {

/// Not a character type, so that writing one does not make the compiler reload everything else.
enum class tag : std::uint8_t { empty = 0, end = 1 };

inline constexpr std::size_t bucket_slots = 8;

/// For each byte of a hash, its tag four times over.
inline constexpr std::array<std::uint32_t, 256> repeated_tags = [] {
  std::array<std::uint32_t, 256> words{};
  for (std::uint32_t byte = 0; byte < words.size(); ++byte) {
    words[byte] = (byte == 0 ? 128 : byte) * 0x01010101;
  }
  return words;
}();

/// The tag that the top byte of `word` stands for, four times over.
inline std::uint32_t repeated_tag_of(std::uint64_t word) noexcept {
  return repeated_tags[word >> 56];
}

/// Sixteen tags.
class tag_vector {
 public:
#if defined(__SSE2__)
  explicit tag_vector(const tag* tags) noexcept
      : lanes_(_mm_loadu_si128(reinterpret_cast<const __m128i*>(tags))) {}

  /// Two buckets, interleaved: lane 2i is slot i of the first, and lane 2i + 1 that of the second.
  tag_vector(const tag* first, const tag* second) noexcept
      : lanes_(_mm_unpacklo_epi8(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(first)),
                                 _mm_loadl_epi64(reinterpret_cast<const __m128i*>(second)))) {}

  /// A bit for each lane that holds the tag, which is given four times over.
  [[nodiscard]] unsigned matches(std::uint32_t repeated_tag) const noexcept {
    const __m128i wanted = _mm_set1_epi32(static_cast<int>(repeated_tag));
    return static_cast<unsigned>(_mm_movemask_epi8(_mm_cmpeq_epi8(lanes_, wanted)));
  }

 private:
  __m128i lanes_;
#else
  explicit tag_vector(const tag* tags) noexcept : lanes_(vld1q_u8(bytes(tags))) {}

  tag_vector(const tag* first, const tag* second) noexcept {
    const uint8x8x2_t halves = vzip_u8(vld1_u8(bytes(first)), vld1_u8(bytes(second)));
    lanes_ = vcombine_u8(halves.val[0], halves.val[1]);
  }

  [[nodiscard]] unsigned matches(std::uint32_t repeated_tag) const noexcept {
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    const uint8x16_t wanted = vreinterpretq_u8_u32(vdupq_n_u32(repeated_tag));
    const uint8x16_t bits = vandq_u8(vceqq_u8(lanes_, wanted), weights);
    return vaddv_u8(vget_low_u8(bits)) | unsigned{vaddv_u8(vget_high_u8(bits))} << 8;
  }

 private:
  static const std::uint8_t* bytes(const tag* tags) noexcept {
    return reinterpret_cast<const std::uint8_t*>(tags);
  }

  uint8x16_t lanes_;
#endif
};

/// Iteration reads this many tags at once.
inline constexpr std::size_t window_slots = 64;

/// A bit for each occupied slot of the window that starts at `tags`.
inline std::uint64_t occupied_in_window(const tag* tags) noexcept {
  std::uint64_t empty = 0;
#pragma GCC unroll 4
  for (std::size_t at = 0; at < window_slots; at += 16) {
    empty |= std::uint64_t{tag_vector{tags + at}.matches(0)} << at;
  }
  return ~empty;
}

/// The tags of one bucket, the first in the low byte.
inline std::uint64_t bucket_word(const tag* tags) noexcept {
  std::uint64_t word = 0;
  std::memcpy(&word, tags, sizeof word);
  return word;
}

/// 0 if the bucket is full. Else its lowest set bit is the top bit of the first empty tag.
constexpr std::uint64_t empty_marks(std::uint64_t word) noexcept {
  return (word - 0x0101010101010101) & ~word & 0x8080808080808080;
}

/// Requires bits != 0, which spares the test that std::countr_zero makes.
inline std::size_t lowest_bit(std::uint64_t bits) noexcept {
  return static_cast<unsigned>(__builtin_ctzll(bits));
}

}  // namespace hashbound::detail
