#pragma once

// Reads a table's schema or its codings.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

#include "core/file.hpp"
#include "dictionary/table_section.hpp"
#include "platform/disk_reads.hpp"

namespace hashbound::detail {

/// A table_section as a reader has it.
struct stored_section {
  /// The `file` is one of those of `records`.
  stored_section(const dictionary& records, const dictionary_view& file, std::uint64_t offset,
                 std::uint64_t size) {
    const std::string_view stored = file.slice(offset, size);
    if (stored.empty()) return;
    if (stored.size() > table_section::page_bytes) platform::request_pages(stored);
    head = stored;
    const std::size_t end = offset + size;
    const std::size_t tail_start = end + -end % table_section::page_bytes;
    tail.owner = std::make_shared<const dictionary>(records);
    tail.bytes = file.bytes().substr(std::min(tail_start, file.bytes().size()));
  }

  /// A copy, so that nothing can change it once it is checked. It is empty if the bytes are not all
  /// in the file.
  std::string head;
  /// It runs to the end of the file. The head says how much of that belongs to it.
  shared_bytes tail;
};

}  // namespace hashbound::detail
