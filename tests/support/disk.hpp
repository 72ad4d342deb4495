#pragma once

// For tests that watch what is read from the disk.

#include <fcntl.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "core/file.hpp"
#include "platform/disk_reads.hpp"

namespace hashbound::test {

template <class Work>
std::uint64_t bytes_read_by(const Work& work) {
  const detail::platform::disk_use before = detail::platform::disk_use_so_far();
  work();
  return (detail::platform::disk_use_so_far() - before).bytes;
}

inline void evict(const std::filesystem::path& file) {
  posix_fadvise(detail::file::open_for_reading(file).descriptor(), 0, 0, POSIX_FADV_DONTNEED);
}

/// Whether the system can empty its cache, and counts reads. The file must have 100 KiB.
inline bool can_watch_reads(const std::filesystem::path& file) {
  evict(file);
  std::string bytes(std::size_t{100} << 10, '\0');
  const auto source = detail::file::open_for_reading(file);
  return bytes_read_by([&] { source.read_at(0, bytes); }) >= bytes.size();
}

}  // namespace hashbound::test
