#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string_view>
#include <vector>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/perfect/detail/level.hpp>

#include "perfect/sweep.hpp"

namespace hashbound::detail {

/// A level needs at least one slice of this many slots.
inline constexpr std::uint64_t shortest_slice = 64;

/// The geometry that puts `keys` keys in `slots` slots with buckets of `hundredths` / 100 keys.
/// With fewer slots than a slice it is a single bucket, which bumps all keys.
level_shape shape_for(std::uint64_t keys, std::uint64_t slots, unsigned hundredths) noexcept;

/// The hashes of a level's keys, which need not all be in memory.
struct hash_source {
  std::uint64_t size;
  /// Returns hashes [first, first + buffer.size()), in `buffer` or elsewhere. Threads share it.
  std::function<std::span<const std::uint64_t>(std::uint64_t first,
                                               std::span<std::uint64_t> buffer)>
      read;

  static hash_source of(std::span<const std::uint64_t> hashes) {
    return {hashes.size(), [hashes](std::uint64_t first, std::span<std::uint64_t> buffer) {
              return hashes.subspan(first, buffer.size());
            }};
  }

  /// Calls visit(index, hash) for the hashes in the `share`th of `shares` equal stretches.
  template <class Visit>
  void for_each(std::size_t share, std::size_t shares, Visit visit) const {
    std::array<std::uint64_t, 1024> buffer;
    const std::uint64_t end = size * (share + 1) / shares;
    for (std::uint64_t index = size * share / shares; index < end;) {
      check_interruption();
      const std::size_t count = std::min<std::uint64_t>(buffer.size(), end - index);
      for (const std::uint64_t hash : read(index, {buffer.data(), count})) visit(index++, hash);
    }
  }
};

struct level {
  level_shape shape;
  std::vector<std::uint8_t> pilots;
  /// The slots that no key took, in increasing order.
  std::vector<std::uint64_t> holes;

  [[nodiscard]] bool bumps(std::uint64_t hash) const noexcept {
    return pilots[shape.locate(hash).bucket] == 0;
  }
  [[nodiscard]] std::string_view pilot_bytes() const noexcept {
    return {reinterpret_cast<const char*>(pilots.data()), pilots.size()};
  }
};

/// Builds levels. An object only keeps working memory between calls.
class level_builder {
 public:
  explicit level_builder(unsigned threads) : sweepers_(threads) {}

  /// The result depends neither on the order of the hashes nor on the number of threads.
  /// Equal hashes are always bumped.
  level build(const hash_source& hashes, std::uint64_t slots, unsigned bucket_hundredths);

 private:
  void sweep_in_chunks(const hash_source& hashes, unsigned chunk_bits, level& result,
                       const slot_map& map);

  std::vector<sweeper> sweepers_;
  scratch<std::uint64_t> hashes_;
};

}  // namespace hashbound::detail
