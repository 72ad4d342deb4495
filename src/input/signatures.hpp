#pragma once

// What the first bytes and the name of a file say about it.

#include <cstddef>
#include <string>
#include <string_view>

namespace hashbound::detail {

enum class compression { none, gzip, zstd };

struct byte_order_mark {
  std::string_view bytes;
  std::string_view encoding;
};

/// No signature reaches beyond this many bytes.
inline constexpr std::size_t signature_bytes = 512;

compression compression_of(std::string_view start);

/// Both parts are empty if there is no mark.
byte_order_mark mark_of(std::string_view start);

/// The form of UTF-16 or UTF-32 that text without a mark looks like, or nothing.
std::string_view unmarked_encoding(std::string_view start);

/// What the file is and what to do about it, if it is of a known kind that is not text.
std::string_view foreign_kind(std::string_view start);

/// What the file is, if its first bytes are those of any known kind of data but text.
std::string_view data_kind(std::string_view start);

/// The last extension in lower case, with its dot.
std::string extension_of(std::string_view path);
compression compression_by_name(std::string_view path);
/// The extension under that of a compression.
std::string inner_extension_of(std::string_view path);

}  // namespace hashbound::detail
