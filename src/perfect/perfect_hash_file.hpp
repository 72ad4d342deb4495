#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <hashbound/perfect/perfect_hash.hpp>

#include "core/file.hpp"
#include "core/frame.hpp"
#include "perfect/overflow.hpp"

namespace hashbound::detail {

/// The first level's pilots follow the header, and the overflow takes the rest of the file.
struct perfect_hash_header {
  frame common;
  level_shape shape;
};
static_assert(sizeof(perfect_hash_header) == 104);

/// A function is always held as the bytes of its file, mapped or on the heap.
struct perfect_hash_state {
  /// Throws format_error unless every query is sure to stay in bounds.
  perfect_hash_state(shared_bytes source, std::string source_name);

  shared_bytes image;
  std::string name;
  perfect_hash_header header;
  std::string_view pilots;
  std::string_view overflow;
  file_hash first_hash;
  file_hash second_hash;
};

struct perfect_hash_access {
  static perfect_hash from_image(shared_bytes image, std::string name) {
    return perfect_hash{std::make_shared<perfect_hash_state>(std::move(image), std::move(name))};
  }

  /// Tests allow fewer `later_levels`, to make the last resort do the work.
  static perfect_hash build(const string_list& keys, const perfect_hash_options& options,
                            std::uint32_t later_levels = most_overflow_levels);
  static perfect_hash build(std::span<const std::uint64_t> keys,
                            const perfect_hash_options& options,
                            std::uint32_t later_levels = most_overflow_levels);

  static const perfect_hash_state& state_of(const perfect_hash& index) { return *index.state_; }
};

}  // namespace hashbound::detail
