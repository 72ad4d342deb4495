#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include <hashbound/dictionary/dictionary.hpp>

#include "core/file.hpp"
#include "core/frame.hpp"

namespace hashbound::detail {

/// Parts, their rows and the directory start on cache lines.
inline constexpr std::uint64_t part_alignment = 64;
inline constexpr unsigned most_part_bits = 32;
inline constexpr std::uint8_t no_group = 255;

struct dictionary_header {
  frame common;
  std::uint64_t directory;
  std::uint64_t key_bytes;
  std::uint64_t value_bytes;
  /// log2 of each group's number of parts, or no_group.
  std::array<std::uint8_t, group_count> part_bits;
};
static_assert(sizeof(dictionary_header) == 368);

struct dictionary_access {
  static dictionary from_image(shared_bytes image, std::string name) {
    return dictionary{
        std::make_shared<dictionary_view>(std::move(image.owner), image.bytes, std::move(name))};
  }

  static dictionary_header header_of(const dictionary& source) {
    return load<dictionary_header>(source.view_->bytes().data());
  }

  static const dictionary_view& view_of(const dictionary& source) { return *source.view_; }
};

}  // namespace hashbound::detail
