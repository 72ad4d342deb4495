#pragma once

// glibc's iconv loads a module for each encoding, which a static program cannot do. musl's has far
// fewer encodings, and reads some of them differently. So the static tool carries tables that
// tools/encoding_tables.py has taken from glibc, and gives a text the same keys as any other build.

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "input/converter.hpp"

namespace hashbound::detail {

struct carried_encoding {
  std::string_view name;
  /// Where the node of its first bytes starts.
  std::uint32_t root;
  /// Null, unless musl's iconv reads it as glibc's does, under this name.
  const char* iconv_name;
};

/// Each encoding is a tree, with a node for each start of a character. A node's words are the
/// lowest byte that may follow, the number of bytes from there, an entry for the start alone, and
/// one for each of those bytes. An entry is 0 for no character. Otherwise it is 16 times a place,
/// plus a length: that of the UTF-8 at this place in `text`, or 0 for the node at this place.
struct encoding_tables {
  std::span<const carried_encoding> encodings;
  std::span<const std::uint32_t> nodes;
  std::string_view text;
};

/// Empty in any build but the static tool's.
const encoding_tables& carried_encodings() noexcept;

std::unique_ptr<converter> open_table_converter(const encoding_tables& tables, std::uint32_t root);

}  // namespace hashbound::detail
