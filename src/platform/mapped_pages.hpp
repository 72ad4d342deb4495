#pragma once

// The pages of mapped files, for a guest in another program's process, such as a Python module.

#include <string_view>

namespace hashbound::detail::platform {

struct page_mender {
  /// Runs as a signal handler when a page of a mapped file cannot be read. If it returns true, the
  /// read is tried again. Otherwise the handler that was there before gets the fault, and stays.
  bool (*mend)(const void* address) noexcept;
  /// Runs as a signal handler whenever that earlier handler has been put back.
  void (*on_leaving)() noexcept;
};

/// Puts the mender in front of the process's other handlers, unless it is there. Call it again
/// whenever one of those may have come or gone, from one thread at a time. It takes a system call.
void mend_lost_pages(page_mender mender) noexcept;

/// Puts zeros in place of a mapping's pages, from that of `address` on. For `mend` to call.
bool replace_with_zeros(std::string_view mapping, const void* address) noexcept;

/// Stops counting a mapping's pages as this process's memory. They stay in the system's cache, and
/// come back when they are read, which other threads may do meanwhile.
void release_pages(std::string_view mapping) noexcept;

}  // namespace hashbound::detail::platform
