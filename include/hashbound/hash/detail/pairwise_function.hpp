#pragma once

// The arithmetic of pairwise_hash. docs/pairwise-hash.md defines it and derives its bound, which
// proofs/ checks by machine; the step numbers below are that page's.
//
//   string -> 128 bits that seldom collide -> 64 bits, independent in pairs -> mix

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/seed.hpp>
#include <hashbound/hash/detail/affine_hash.hpp>
#include <hashbound/hash/detail/hash_function.hpp>

namespace hashbound::detail {

/// From this size on, vectors are faster than products of words.
inline constexpr std::size_t long_string_bytes = 256;
/// A long string is read in stripes of two columns.
inline constexpr std::size_t stripe_bytes = 128;

/// The random parameters of one hash function, in the order in which they are drawn.
struct pairwise_key {
  pairwise_key(const seed& source, stream_id stream) noexcept {
    generator draw{source, stream};
    strings.redraw(draw);
    integers.redraw(draw);
    point = draw.wide() >> 2;
    for (std::uint64_t& word : pair_words) word = draw();
    for (std::uint64_t& word : stripe_words) word = draw();
  }

  bilinear_hash strings;
  affine_hash integers;
  uint128 point;
  std::array<std::uint64_t, long_string_bytes / 8> pair_words{};
  /// Keys the stripes of a block. Word n is also the offset of short strings of n bytes.
  alignas(64) std::array<std::uint64_t, block_bytes / 8> stripe_words{};
};

inline constexpr std::uint64_t mix_multiplier = 0xd1342543de82ef95;
inline constexpr int mix_first_shift = 32;
/// With a larger shift, the xor of two bits of the result would be a low bit of the product, which
/// depends on few bits of the value.
inline constexpr int mix_last_shift = 22;

/// Step 6: a fixed bijection, so a uniform pair stays uniform. Without it, evenly spaced keys
/// would have evenly spaced values.
constexpr std::uint64_t mix(std::uint64_t value) noexcept {
  value = (value ^ value >> mix_first_shift) * mix_multiplier;
  return value ^ value >> mix_last_shift;
}

/// Whether the first, the middle and the last word cover a string of this size: 8 to 24 bytes.
/// They take no branch, so a mix of such lengths costs no mispredictions.
constexpr bool fits_three_words(std::size_t size) noexcept { return size - 8 <= 16; }

/// Adds to `sum` the product of the two words of this 16-byte pair of the string.
[[gnu::always_inline]] inline uint128 add_pair(uint128 sum, const pairwise_key& key,
                                               const char* data, std::size_t pair) noexcept {
  const char* at = data + 16 * pair;
  const uint128 product =
      pair_product(key, pair, load<std::uint64_t>(at), load<std::uint64_t>(at + 8));
  return add_halves(sum, high_half(product), low_half(product));
}

/// The hash of a string of at least long_string_bytes bytes.
[[gnu::pure]] std::uint64_t long_string_hash(const pairwise_key& key, const char* data,
                                             std::size_t size) noexcept;

[[gnu::always_inline]] inline std::uint64_t hash_of(const pairwise_key& key,
                                                    std::string_view bytes) noexcept {
  const char* data = bytes.data();
  const std::size_t size = bytes.size();
  uint128 digest = 0;  // Step 2.
  if (fits_three_words(size)) [[likely]] {
    const auto middle = load<std::uint64_t>(data + (size - 8) / 2);
    digest = add_halves(multiply_wide(middle, key.pair_words[0]),
                        load<std::uint64_t>(data + size - 8), load<std::uint64_t>(data));
  } else if (size < 8) {
    digest = pack_tiny(data, size);
  } else if (size < long_string_bytes) {
    digest = add_pair(load<uint128>(data + size - 16), key, data, 0);
    for (std::size_t pair = 1; pair < (size - 1) / 16; ++pair) {
      digest = add_pair(digest, key, data, pair);
    }
  } else {
    return long_string_hash(key, data, size);
  }
  return mix(key.strings.with_offset(digest, key.stripe_words[size]));
}

inline std::uint64_t hash_of(const pairwise_key& key, std::uint64_t integer) noexcept {
  return mix(key.integers(integer));
}

}  // namespace hashbound::detail
