#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <hashbound/containers/container_shape.hpp>
#include <hashbound/core/detail/fail.hpp>
#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/error.hpp>
#include <hashbound/hash/detail/affine_hash.hpp>

namespace hashbound::detail {

/// Two-level perfect hashing (Fredman, Komlós and Szemerédi) of n digests to their positions.
/// The first level has n buckets, and a bucket of b digests has b^2 slots. All buckets try one
/// sequence of second functions, and each keeps the number of the first that separates it.
class fks_index {
 public:
  /// Keeps the number of slots, below 4n, within 32 bits.
  static constexpr std::size_t most_keys = std::size_t{1} << 30;

  /// Draws a first function and builds on it. Returns false if its buckets need 4n slots or more,
  /// or if two digests are equal, after it has called on_tie(earlier position, later position).
  template <class OnTie>
  bool try_build(std::span<const std::uint64_t> digests, generator& draw, const OnTie& on_tie) {
    const auto count = static_cast<std::uint32_t>(digests.size());
    first_.redraw(draw);
    std::vector<std::uint32_t> heads(count, none);
    std::vector<std::uint32_t> next(count);
    std::size_t slots = 0;
    for (std::uint32_t at = 0; at < count; ++at) {
      std::uint32_t& head = heads[first_.below(count, digests[at])];
      for (std::uint32_t other = head; other != none; other = next[other]) {
        if (digests[other] == digests[at]) {
          on_tie(other, at);
          return false;
        }
        slots += 2;  // (b + 1)^2 - b^2 = 2b + 1
      }
      if (++slots >= 4 * digests.size()) return false;
      next[at] = std::exchange(head, at);
    }

    buckets_.reserve(count);
    slots_.assign(slots + 1, 0);  // An empty bucket looks at the slot where it would start.
    seconds_.resize(1);
    seconds_[0].redraw(draw);
    std::uint32_t start = 0;
    std::vector<std::uint32_t> members;
    for (const std::uint32_t head : heads) {
      members.clear();
      for (std::uint32_t at = head; at != none; at = next[at]) members.push_back(at);
      buckets_.push_back(separate(digests, members, start, draw));
      start += buckets_.back().slots();
    }
    return true;
  }

  /// The position of `digest` if it is one of the set, and else some position. Requires n > 0.
  [[nodiscard]] std::size_t position(std::uint64_t digest) const noexcept {
    const bucket own = buckets_[first_.below(buckets_.size(), digest)];
    return slots_[own.start + seconds_[own.function].below(own.slots(), digest)];
  }

  [[nodiscard]] container_shape shape() const noexcept {
    container_shape shape{.levels = 2,
                          .bytes = buckets_.capacity() * sizeof(bucket) +
                                   slots_.capacity() * sizeof(std::uint32_t) +
                                   seconds_.capacity() * sizeof(affine_hash)};
    for (const bucket& each : buckets_) {
      shape.longest_chain = std::max<std::size_t>(shape.longest_chain, each.size);
      shape.rebuilds += each.function;
    }
    if (!buckets_.empty()) {
      shape.load = static_cast<double>(buckets_.size()) / static_cast<double>(slots_.size() - 1);
    }
    return shape;
  }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct bucket {
    [[nodiscard]] std::uint32_t slots() const noexcept { return std::uint32_t{size} * size; }

    std::uint32_t start;
    std::uint16_t size;
    std::uint16_t function;
  };

  /// Fills the slots of one bucket. Those that stay empty name position 0.
  bucket separate(std::span<const std::uint64_t> digests, std::span<const std::uint32_t> members,
                  std::uint32_t start, generator& draw) {
    bucket own{start, static_cast<std::uint16_t>(members.size()), 0};
    const std::span slots{slots_.data() + start, own.slots()};
    const auto takes_a_free_slot = [&](std::uint32_t at) {
      return std::exchange(slots[seconds_[own.function].below(slots.size(), digests[at])], at) ==
             none;
    };
    for (; own.function < 256; ++own.function) {
      if (own.function == seconds_.size()) seconds_.emplace_back().redraw(draw);
      std::ranges::fill(slots, none);
      if (std::ranges::all_of(members, takes_a_free_slot)) {
        std::ranges::replace(slots, none, 0U);
        return own;
      }
    }
    fail<error>("fks_map: 256 functions failed to separate a bucket; the keys depend on the seed");
  }

  affine_hash first_;
  std::vector<affine_hash> seconds_;
  std::vector<bucket> buckets_;
  std::vector<std::uint32_t> slots_;
};

}  // namespace hashbound::detail
