#pragma once

// How the pages of a mapped file come from the disk. All of these are hints, which may do nothing.

#include <cstdint>
#include <string_view>

namespace hashbound::detail::platform {

/// What the system reads when a page is touched that it has not cached.
enum class fault_reads { one_page, neighbours };

/// Takes a whole mapping.
void set_fault_reads(std::string_view mapping, fault_reads extent) noexcept;
/// Takes back a wish for huge pages, with which each fault reads megabytes.
void refuse_huge_pages(std::string_view mapping) noexcept;

/// Starts to read the pages of these mapped bytes, and no others. It does not wait for them.
void request_pages(std::string_view bytes) noexcept;
/// Reads and maps the pages of these bytes. Unlike touching them, it survives a file cut short.
void load_pages(std::string_view bytes) noexcept;

/// Both stay 0 on a system that does not count them.
struct disk_use {
  /// The faults that had to wait for a disk.
  std::uint64_t waits = 0;
  std::uint64_t bytes = 0;

  friend disk_use operator-(disk_use later, disk_use earlier) noexcept {
    // A forked child counts from 0 again.
    if (later.waits < earlier.waits || later.bytes < earlier.bytes) return later;
    return {later.waits - earlier.waits, later.bytes - earlier.bytes};
  }
};

/// Of the calling thread since it began, or of the process on a system that cannot tell threads
/// apart. It takes a system call.
disk_use disk_use_so_far() noexcept;

}  // namespace hashbound::detail::platform
