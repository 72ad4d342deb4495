#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include <hashbound/dictionary/dictionary_builder.hpp>
#include <hashbound/perfect/detail/file_hash.hpp>

#include "core/scratch.hpp"
#include "dictionary/key_fingerprints.hpp"
#include "dictionary/part_image.hpp"
#include "dictionary/part_sorter.hpp"
#include "dictionary/value_merger.hpp"
#include "perfect/first_repeat.hpp"
#include "perfect/level_builder.hpp"
#include "perfect/overflow.hpp"

namespace hashbound::detail {

/// Turns piles of records into parts, one after the other, on one thread.
class part_builder {
 public:
  /// The most memory that an object takes, unless keys have megabytes.
  static constexpr std::size_t memory = std::size_t{28} << 20;

  /// `optional_tail` and `fingerprint_bits` are as in table_extras.
  part_builder(const dictionary_options& options, page_store& store, std::uint32_t later_levels,
               std::size_t optional_tail = 0, unsigned fingerprint_bits = 0);

  /// Empties the piles, keeping one record of each key. The image is valid until the next call.
  part_image build(sorted_part& part);

  /// The same for the distinct records of a stored part that has changed a little. It keeps what
  /// it can of the part's first level, and may alter the records. Its inserts carry their payloads.
  part_image rebuild(std::span<staged_record> records, const level_shape& shape,
                     std::string_view pilots, bool mixed);

  /// Calls visit(pile, offset, size) for the bytes of an insert of the last image. `set_aside`
  /// holds the long values of the records that went into it.
  template <class Visit>
  void for_each_stretch(const value_insert& insert, const byte_pile& set_aside,
                        const Visit& visit) const {
    if (duplicates_ != duplicate_policy::all) return visit(set_aside, insert.source, insert.size);
    merger_.for_each_stretch(insert.source, set_aside, visit);
  }

  /// The earliest repeat in all piles so far.
  [[nodiscard]] const first_repeat& repeat() const noexcept { return repeat_; }

 private:
  record_pile thinned(std::span<record_pile> piles);
  void load(std::span<record_pile> piles);
  void place_first_level();
  bool keep_first_level(const level_shape& shape, std::string_view pilots);
  void assign_slots();
  part_image encode(bool mixed);
  bool drop_repeats();
  void drop_zero_tails();
  std::string_view replace_keys();

  pairwise_key first_key_;
  pairwise_key second_key_;
  seed seed_;
  duplicate_policy duplicates_;
  std::uint32_t later_levels_;
  std::size_t optional_tail_;
  std::optional<fingerprinter> prints_;
  page_store* store_;
  value_merger merger_;
  first_repeat repeat_;

  std::span<staged_record> records_;
  level first_level_{};
  std::vector<bumped_key> bumped_;

  level_builder levels_{1};
  part_encoder encoder_;
  scratch<char> bytes_;
  scratch<staged_record> record_memory_;
  scratch<std::uint64_t> hashes_;
  scratch<std::uint32_t> slots_;
  scratch<std::uint8_t> tags_;
  scratch<char> fingerprints_;
};

}  // namespace hashbound::detail
