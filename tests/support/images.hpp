#pragma once

// Files as blocks of the heap, where AddressSanitizer sees a read past either end.

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/file.hpp"
#include "core/frame.hpp"

namespace hashbound::test {

inline detail::shared_bytes on_heap(std::string_view bytes) {
  const auto copy = std::make_shared<std::vector<char>>(bytes.begin(), bytes.end());
  return {copy, {copy->data(), copy->size()}};
}

/// Makes the size and the checksums fit again, as in a file that was made wrong on purpose.
inline std::string resealed(std::string file) {
  using detail::frame;
  if (file.size() < sizeof(frame)) return file;
  auto header = detail::load<frame>(file.data());
  const std::size_t size = std::clamp<std::size_t>(header.header_size, sizeof(frame), file.size());
  header.file_size = file.size();
  header.body_checksum = detail::checksum(std::string_view{file}.substr(size));
  detail::store(file.data(), header);
  header.header_checksum = detail::checksum(std::string_view{file}.substr(16, size - 16));
  detail::store(file.data(), header);
  return file;
}

}  // namespace hashbound::test
