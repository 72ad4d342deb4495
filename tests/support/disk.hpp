#pragma once

// For tests that watch what is read from the disk.

#include <fcntl.h>
#include <sys/mman.h>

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

/// Whether the system can empty its cache, counts reads, and heeds advice on a mapping, which an
/// emulator may ignore. The file must have 100 KiB.
inline bool can_watch_reads(const std::filesystem::path& file) {
  evict(file);
  std::string bytes(std::size_t{100} << 10, '\0');
  const auto source = detail::file::open_for_reading(file);
  if (bytes_read_by([&] { source.read_at(0, bytes); }) < bytes.size()) return false;
  // It asks the system directly, so that no fault of the library can make a test skip.
  void* mapped = mmap(nullptr, bytes.size(), PROT_READ, MAP_SHARED, source.descriptor(), 0);
  if (mapped == MAP_FAILED) return false;
  madvise(mapped, bytes.size(), MADV_RANDOM);
  evict(file);
  const std::uint64_t read =
      bytes_read_by([&] { bytes[0] = *static_cast<const volatile char*>(mapped); });
  munmap(mapped, bytes.size());
  return read < bytes.size() / 2;
}

}  // namespace hashbound::test
