#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

#include "boundary.hpp"

namespace hashbound::c {

/// A copy of a part's descriptor, whose offsets were checked once and made into addresses.
struct alignas(64) checked_part {
  detail::level_shape shape;
  const char* pilots;
  const char* tags;
  /// Null unless each row is a whole record, with a key of its group's size.
  const char* rows;
  std::uint32_t count;
  std::uint32_t row_width;
  const detail::dictionary_view* view;
  const detail::part_descriptor* stored;
};

}  // namespace hashbound::c

/// With what hashbound_find() needs at hand: find.cpp says why.
struct hashbound_dictionary {
  explicit hashbound_dictionary(const hashbound::dictionary& opened);
  hashbound_dictionary(const hashbound_dictionary&) = delete;
  hashbound_dictionary& operator=(const hashbound_dictionary&) = delete;
  ~hashbound_dictionary() = default;

  hashbound::dictionary entries;
  /// Of its file, or of its first shard.
  const hashbound::detail::dictionary_view* view;
  hashbound::detail::file_hash hash;
  std::vector<hashbound::c::checked_part> parts;
  /// As the view's groups have them.
  std::array<const hashbound::c::checked_part*, hashbound::detail::group_count> first_parts{};
  std::array<std::uint8_t, hashbound::detail::group_count> shifts{};
};

namespace hashbound::c {

inline const dictionary& entries_of(const hashbound_dictionary* given) {
  return required(given, "the dictionary")->entries;
}

}  // namespace hashbound::c
