#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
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
/// Hash is a family of affine_hash.hpp, and Index holds any number below 4n.
template <class Hash, class Index>
class basic_fks_index {
 public:
  using digest_type = typename Hash::key_type;

  struct bucket {
    using size_type = std::conditional_t<sizeof(Index) == 4, std::uint16_t, std::uint32_t>;

    [[nodiscard]] Index slots() const noexcept { return Index{size} * size; }

    Index start;
    size_type size;
    std::uint16_t function;
  };

  static constexpr std::size_t most_keys = std::size_t{1} << (8 * sizeof(Index) - 2);

  /// Draws a first function and builds on it. Returns false if its buckets need 4n slots or more,
  /// or if two digests are equal, after it has called on_tie(earlier position, later position).
  template <class OnTie>
  bool try_build(std::span<const digest_type> digests, generator& draw, const OnTie& on_tie) {
    const auto count = static_cast<Index>(digests.size());
    first_.redraw(draw);
    std::vector<Index> heads(count, none);
    std::vector<Index> next(count);
    std::size_t slots = 0;
    for (Index at = 0; at < count; ++at) {
      Index& head = heads[hash_below(first_, count, digests[at])];
      for (Index other = head; other != none; other = next[other]) {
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
    Index start = 0;
    std::vector<Index> members;
    for (const Index head : heads) {
      members.clear();
      for (Index at = head; at != none; at = next[at]) members.push_back(at);
      buckets_.push_back(separate(digests, members, start, draw));
      start += buckets_.back().slots();
    }
    return true;
  }

  /// Requires n > 0.
  [[nodiscard]] std::size_t slot(digest_type digest) const noexcept {
    const bucket own = buckets_[hash_below(first_, buckets_.size(), digest)];
    return own.start + hash_below(seconds_[own.function], own.slots(), digest);
  }

  /// The position of `digest` if it is one of the set, and else some position. Requires n > 0.
  [[nodiscard]] std::size_t position(digest_type digest) const noexcept {
    return slots_[slot(digest)];
  }

  [[nodiscard]] const Hash& first_function() const noexcept { return first_; }
  [[nodiscard]] std::span<const Hash> second_functions() const noexcept { return seconds_; }
  [[nodiscard]] std::span<const bucket> buckets() const noexcept { return buckets_; }

  [[nodiscard]] container_shape shape() const noexcept {
    container_shape shape{.levels = 2,
                          .bytes = buckets_.capacity() * sizeof(bucket) +
                                   slots_.capacity() * sizeof(Index) +
                                   seconds_.capacity() * sizeof(Hash)};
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
  static constexpr Index none = ~Index{0};

  /// Fills the slots of one bucket. Those that stay empty name position 0.
  bucket separate(std::span<const digest_type> digests, std::span<const Index> members, Index start,
                  generator& draw) {
    bucket own{start, static_cast<typename bucket::size_type>(members.size()), 0};
    const std::span slots{slots_.data() + start, own.slots()};
    const auto takes_a_free_slot = [&](Index at) {
      return std::exchange(slots[hash_below(seconds_[own.function], slots.size(), digests[at])],
                           at) == none;
    };
    for (; own.function < 256; ++own.function) {
      if (own.function == seconds_.size()) seconds_.emplace_back().redraw(draw);
      std::ranges::fill(slots, none);
      if (std::ranges::all_of(members, takes_a_free_slot)) {
        std::ranges::replace(slots, none, Index{0});
        return own;
      }
    }
    fail<error>("256 functions failed to separate a bucket; the keys depend on the seed");
  }

  Hash first_;
  std::vector<Hash> seconds_;
  std::vector<bucket> buckets_;
  std::vector<Index> slots_;
};

using fks_index = basic_fks_index<affine_hash, std::uint32_t>;

}  // namespace hashbound::detail
