#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <hashbound/hash/detail/pairwise_function.hpp>

#include "dictionary/record_pile.hpp"

namespace hashbound::detail {

/// Joins the values of each key, in their order. A key holds only its latest few KiB in memory,
/// and the rest goes back into pages, so one key may have most of the input.
class value_merger {
 public:
  explicit value_merger(page_store& store) : store_(&store), spilled_(store) {}

  /// Empties the piles into one with a record for each key. Where the value of such a record is set
  /// aside, its payload is a number for for_each_stretch(), which holds until the next call.
  /// Throws std::invalid_argument if a value gets too long.
  record_pile merged(std::span<record_pile> piles, const pairwise_key& hash);

  /// Calls visit(pile, offset, size) for the pieces of a value.
  template <class Visit>
  void for_each_stretch(std::uint64_t number, const byte_pile& set_aside,
                        const Visit& visit) const {
    for (const stretch& piece : long_values_[number]) {
      visit(piece.was_set_aside ? set_aside : spilled_, piece.offset, piece.size);
    }
  }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct stretch {
    std::uint64_t offset;
    std::uint32_t size;
    bool was_set_aside;
  };

  struct group {
    /// The key, and the end of its value.
    std::string bytes;
    std::uint32_t key_size;
    std::uint32_t value_size;
    /// In its chain of the hash table.
    std::uint32_t next;
    /// Its entry of `long_values_`, with the start of its value.
    std::uint32_t number;
  };

  group& group_of(std::string_view key, std::uint64_t hash);
  void add(group& target, const staged_record& record);
  void spill(group& source);

  page_store* store_;
  std::vector<std::uint32_t> chains_;
  std::vector<group> groups_;
  std::vector<std::vector<stretch>> long_values_;
  byte_pile spilled_;
};

}  // namespace hashbound::detail
