#pragma once

// The parts of a stored file, one after the other, for code that reads all of it.

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "dictionary/dictionary_file.hpp"

namespace hashbound::detail {

struct stored_part {
  const part_descriptor* descriptor;
  std::size_t group;
};

/// In the order of the directory.
inline std::vector<stored_part> parts_of(const dictionary_view& view) {
  std::vector<stored_part> parts;
  for (std::size_t group = 0; group < group_count; ++group) {
    for (std::uint64_t at = 0; at < own_parts(view, group); ++at) {
      parts.push_back({&view.groups()[group].parts[at], group});
    }
  }
  return parts;
}

/// The key and the value in a slot below the part's count. A dropped key is empty. Throws
/// format_error.
[[gnu::always_inline]] inline std::pair<std::string_view, std::string_view> stored_record(
    const dictionary_view& view, stored_part part, std::uint64_t slot) {
  std::string_view record = view.record_at(*part.descriptor, slot);
  const std::size_t group_size = part.group == mixed_group ? 0 : part.group;
  const std::size_t key_size =
      part.descriptor->layout == row_layout::mixed ? take_key_size(record) : group_size;
  if (record.data() == nullptr || key_size > record.size()) [[unlikely]] {
    throw_damaged(view.name(), "a record does not fit its place");
  }
  return {{record.data(), key_size}, {record.data() + key_size, record.size() - key_size}};
}

/// From its pilots to the end of its records. Requires a file with keys. Throws format_error.
inline std::string_view bytes_of_part(const dictionary_view& view, const part_descriptor& part) {
  const std::uint64_t last_row = part.rows + std::uint64_t{part.count} * part.row_width;
  const std::uint64_t end =
      part.layout >= row_layout::packed ? part.records + view.offset_at(part, last_row) : last_row;
  const std::string_view bytes = view.slice(part.pilots, end - part.pilots);
  if (bytes.data() == nullptr || part.shape.buckets == 0 || part.shape.buckets > bytes.size() ||
      part.count > bytes.size()) {
    throw_damaged(view.name(), "a part does not fit the file");
  }
  return bytes;
}

}  // namespace hashbound::detail
