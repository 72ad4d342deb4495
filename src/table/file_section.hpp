#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <hashbound/dictionary/detail/dictionary_view.hpp>

#include "dictionary/disk_policy.hpp"
#include "platform/disk_reads.hpp"

namespace hashbound::detail {

/// A copy of a schema or of codings, so that nothing can change it once it is checked. It is empty
/// if the bytes are not all in the file.
inline std::string copy_of_section(const dictionary_view& file, std::uint64_t offset,
                                   std::uint64_t size) {
  const std::string_view stored = file.slice(offset, size);
  if (stored.size() > disk_policy::page_bytes) platform::request_pages(stored);
  return std::string{stored};
}

}  // namespace hashbound::detail
