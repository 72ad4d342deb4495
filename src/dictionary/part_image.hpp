#pragma once

// Lays out the bytes of one part, given the slot of each of its records.

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include <hashbound/dictionary/detail/layout.hpp>

#include "core/scratch.hpp"
#include "dictionary/record_pile.hpp"

namespace hashbound::detail {

/// A part's perfect hash function, and what it says of each record.
struct part_index {
  level_shape shape;
  std::string_view pilots;
  std::string_view overflow;
  std::span<const std::uint32_t> slots;
  /// One of these is empty. The fingerprints are as they will be stored.
  std::span<const std::uint8_t> tags;
  std::string_view fingerprints;
};

/// A value that was set aside, and belongs before byte `at` of an image.
struct value_insert {
  std::size_t at;
  std::uint64_t source;
  std::uint64_t size;
};

struct part_image {
  /// Its offsets count from the part's first byte.
  part_descriptor descriptor;
  std::string_view bytes;
  std::vector<value_insert> inserts;
  std::uint64_t key_bytes;
  std::uint64_t value_bytes;
};

/// The sizes of a part's records.
struct record_totals {
  void add(std::uint64_t key_size, std::uint64_t value_size, bool mixed) noexcept {
    keys += key_size;
    values += value_size;
    if (mixed) key_prefixes += key_size < long_key_mark ? 1 : 5;
    largest = std::max(largest, key_size + value_size);
  }

  std::uint64_t keys = 0;
  std::uint64_t values = 0;
  /// Those bytes of the values.
  std::uint64_t set_aside = 0;
  std::uint64_t key_prefixes = 0;
  std::uint64_t largest = 0;
};

/// Sets the layout and the row width of a part whose count is known.
void choose_layout(const record_totals& totals, bool mixed, part_descriptor& part);

/// Writes what starts a record of the mixed layout, which is at most 5 bytes. Returns its end.
char* put_key_size(char* target, std::uint32_t size);

/// An object only keeps working memory between calls.
class part_encoder {
 public:
  /// The image is valid until the next call. `mixed` says that the keys may differ in length.
  part_image encode(std::span<const staged_record> records, const part_index& index, bool mixed);

 private:
  void write_packed(std::span<const staged_record> records, std::span<const std::uint32_t> slots,
                    char* bytes, part_image& image);

  scratch<char> bytes_;
  scratch<std::uint32_t> by_slot_;
};

}  // namespace hashbound::detail
