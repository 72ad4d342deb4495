#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>

#include <hashbound/core/error.hpp>

#include "core/file.hpp"
#include "platform/files.hpp"

namespace hashbound::detail {

/// Up to 4 KiB, or nothing unless it is a regular file that can be read.
inline std::optional<std::string> first_bytes(const std::string& path) try {
  const auto [status, absent] = platform::status_of(path);
  if (absent || status.kind != platform::file_kind::regular) return std::nullopt;
  std::string start(std::min<std::uint64_t>(status.size, 4096), '\0');
  file::open_for_reading(path).read_at(0, start);
  return start;
} catch (const io_error&) {
  return std::nullopt;
}

}  // namespace hashbound::detail
