#pragma once

// A table may drop its keys. Each slot then has a fingerprint of its key in place of a tag, and
// each record is only a value. docs/smaller-tables.md derives the bound.

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include <hashbound/core/seed.hpp>
#include <hashbound/dictionary/detail/dictionary_view.hpp>

namespace hashbound::detail {

/// A fingerprint then lies within the word that starts at its first byte.
inline constexpr unsigned most_fingerprint_bits = 56;
/// The bound is derived for a file with at most so many keys.
inline constexpr std::uint64_t most_dropped_keys = std::uint64_t{1} << 40;

/// The most that the probability can be that an absent key is taken for present.
double fingerprint_bound(unsigned bits) noexcept;
/// The fewest bits whose bound is at most `delta`. Throws std::invalid_argument.
unsigned fingerprint_bits_for(double delta);

/// Takes a key's first hash, or hash_in_part() of that. A rare key is absent from a part that holds
/// none. This turns away just enough absent keys to make up for the hash's distance from uniform.
constexpr bool is_rare(std::uint64_t hash) noexcept { return (hash & low_bits(18)) == 0; }

class fingerprinter {
 public:
  /// Requires from 1 to most_fingerprint_bits.
  fingerprinter(const seed& source, unsigned bits) noexcept
      : hash_(source, stream_id::key_fingerprint), bits_(bits), mask_(low_bits(bits)) {}

  [[nodiscard]] unsigned bits() const noexcept { return bits_; }

  [[nodiscard, gnu::always_inline]] std::uint64_t operator()(std::string_view key) const noexcept {
    return hash_of(hash_, key) >> (64 - bits_);
  }

  /// The offset in the file at which a slot's fingerprint starts.
  [[nodiscard]] std::uint64_t place_of(const part_descriptor& part,
                                       std::uint64_t slot) const noexcept {
    return part.tags + slot * bits_ / 8;
  }

  /// Whether a key with this first hash and fingerprint is taken for that of its slot. It takes no
  /// branch, and trusts no offset.
  [[nodiscard, gnu::always_inline]] bool accepts(const dictionary_view& view,
                                                 const part_descriptor& part, std::uint64_t slot,
                                                 std::uint64_t hash,
                                                 std::uint64_t fingerprint) const noexcept {
    const std::string_view file = view.bytes();
    const auto word =
        load<std::uint64_t>(file.data() + std::min(place_of(part, slot), file.size() - 8));
    if (is_rare(hash) && part.has_rare_key == 0) [[unlikely]] {
      return false;
    }
    return (((word >> slot * bits_ % 8 & mask_) ^ fingerprint) |
            std::uint64_t{slot >= part.count}) == 0;
  }

 private:
  pairwise_key hash_;
  unsigned bits_;
  std::uint64_t mask_;
};

}  // namespace hashbound::detail
