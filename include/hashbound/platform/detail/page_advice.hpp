#pragma once

// Inline, since the containers need no library.

#include <cstddef>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace hashbound::detail::platform {

/// A hint, which a system without huge pages ignores. The range must be whole huge pages.
inline void advise_huge_pages([[maybe_unused]] void* start,
                              [[maybe_unused]] std::size_t bytes) noexcept {
#if defined(MADV_HUGEPAGE)
  madvise(start, bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace hashbound::detail::platform
