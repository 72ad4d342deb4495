#pragma once

// What the first bytes and the name of a file say about it.

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include <hashbound/core/error.hpp>

namespace hashbound::detail {

enum class compression { none, gzip, zstd };

struct byte_order_mark {
  std::string_view bytes;
  std::string_view encoding;
};

/// A Parquet file was met. A command may catch this, and say how the Python package does its job.
class parquet_refusal : public format_error {
 public:
  enum class sign { name, signature };
  parquet_refusal(const std::string& path, sign seen);

  /// As the user gave it, so "-" is standard input.
  [[nodiscard]] const std::string& path() const noexcept { return *path_; }

 private:
  std::shared_ptr<const std::string> path_;  // Shared, so that copying the error cannot throw.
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

bool is_parquet(std::string_view start);

/// What the file is, if its first bytes are those of any known kind of data but text.
std::string_view data_kind(std::string_view start);

/// The last extension in lower case, with its dot.
std::string extension_of(std::string_view path);
compression compression_by_name(std::string_view path);
/// The extension under that of a compression.
std::string inner_extension_of(std::string_view path);

}  // namespace hashbound::detail
