#pragma once

// Lays out the bytes of one part, given the slot of each of its records.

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
  std::span<const std::uint8_t> tags;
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
