#pragma once

// The external sort of a build: by key length into groups, and then by hash into parts.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/detail/layout.hpp>
#include <hashbound/hash/detail/pairwise_function.hpp>

#include "dictionary/record_pile.hpp"

namespace hashbound::detail {

/// A group is split until its parts have at most this many records and this weight on average.
inline constexpr std::uint64_t part_records = std::uint64_t{1} << 17;
inline constexpr std::uint64_t part_weight = std::uint64_t{1} << 22;

/// The records of one part. All those of one key are in one pile, in the order of their arrival.
struct sorted_part {
  std::vector<record_pile> piles;
  /// Whether its keys may differ in length.
  bool mixed;
};

/// A large group can be *spread*: from then on, each of its records goes straight to the pile of
/// its hash's top bits. That spares it a pass over its data. How many parts a group needs is known
/// only at the end, so a part may then take several piles, or a pile may be split again.
class part_sorter {
 public:
  using part_bits = std::array<std::uint8_t, group_count>;

  /// Beside a page for each group, at most 2^split_bits pages are being filled at a time. Unless
  /// it sorts `by_length`, all keys go to the mixed group.
  part_sorter(page_store& store, const pairwise_key& hash, unsigned split_bits,
              bool by_length = true);

  /// Takes what record_pile::append() takes. If the record's group is spread, it calls hash() for
  /// hash_of(key).
  template <class Hash>
  [[gnu::always_inline]] void add(std::string_view key, std::string_view payload,
                                  std::uint64_t value_size, std::uint64_t position,
                                  const Hash& hash) {
    group_of(key).pile_of(hash).append(key, payload, value_size, position);
  }

  /// Spreads the group of `key` if it is large and holds a third of all `records`. With many groups
  /// spread, the ends of their piles would not stay in the cache.
  void spread_if_large(std::string_view key, std::uint64_t records);

  [[nodiscard, gnu::always_inline]] std::uint64_t hash_of(std::string_view key) const noexcept {
    return detail::hash_of(hash_, key);
  }

  /// Whether any group is spread.
  [[nodiscard]] bool has_spread() const noexcept { return spare_pages_ >> split_bits_ == 0; }

  /// Ends the input. Returns the logarithm of each group's number of parts, or no_group.
  part_bits close();

  /// Gives all parts to take(part), in the order of the file. Requires close().
  void hand_over(unsigned threads, const std::function<void(sorted_part)>& take);

 private:
  /// Spreading a smaller group would cost more in half-filled pages than it saves.
  static constexpr std::uint64_t spread_size = 2 * part_weight;

  /// 2^bits piles, by the top bits of the hash.
  struct group {
    template <class Hash>
    [[gnu::always_inline]] record_pile& pile_of(const Hash& hash) {
      return piles[bits == 0 ? 0 : hash() >> (64 - bits)];
    }

    std::vector<record_pile> piles;
    unsigned bits = 0;
  };

  /// Records whose hashes agree in their top `bits_done` bits, for 2^bits_left parts. It has one
  /// pile unless `bits_left` is 0.
  struct lot {
    sorted_part records;
    unsigned bits_done;
    unsigned bits_left;
  };

  [[gnu::always_inline]] group& group_of(std::string_view key) {
    return groups_[std::clamp(key.size(), first_group_, mixed_group)];
  }

  [[nodiscard]] std::vector<record_pile> split(record_pile& pile, unsigned bits_done,
                                               unsigned bits) const;
  [[nodiscard]] unsigned bits_of_next_pass(const lot& records) const;
  void finish(std::vector<lot> lots, unsigned threads,
              const std::function<void(sorted_part)>& take) const;

  page_store* store_;
  pairwise_key hash_;
  unsigned split_bits_;
  std::size_t first_group_;
  std::size_t spare_pages_;
  std::vector<group> groups_;
  part_bits part_bits_{};
};

}  // namespace hashbound::detail
