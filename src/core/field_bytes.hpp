#pragma once

// Several fields as one string, from which they can be told apart: each stands after its size.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "core/copy_bytes.hpp"
#include "core/varint.hpp"

namespace hashbound::detail {

/// What put_field() may write beside the field's own bytes, and read past the end of `padded`.
inline constexpr std::size_t field_slack = 33;

/// Returns the end of the field. A short one that lies in `padded` is copied with the bytes after
/// it, so that a mix of sizes costs no mispredicted branch.
[[gnu::always_inline]] inline char* put_field(char* target, std::string_view field,
                                              std::string_view padded = {}) noexcept {
  const std::uintptr_t offset = reinterpret_cast<std::uintptr_t>(field.data()) -
                                reinterpret_cast<std::uintptr_t>(padded.data());
  if (field.size() < field_slack && offset < padded.size()) [[likely]] {
    *target = static_cast<char>(field.size());
    std::memcpy(target + 1, field.data(), field_slack - 1);
    return target + 1 + field.size();
  }
  return copy_bytes(put_varint(target, field.size()), field);
}

/// Reads what put_field() wrote, and moves `source` past it.
inline std::string_view get_field(const char*& source) noexcept {
  const std::size_t size = get_varint(source);
  source += size;
  return {source - size, size};
}

}  // namespace hashbound::detail
