#pragma once

#include <cstddef>
#include <memory>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace hashbound::detail {

inline constexpr std::size_t huge_page_bytes = std::size_t{1} << 21;

/// A random access to a large array misses the TLB as well as the cache, unless it has huge pages.
inline void ask_for_huge_pages(void* array, std::size_t bytes) noexcept {
  if (std::align(huge_page_bytes, huge_page_bytes, array, bytes) == nullptr) return;
#if defined(MADV_HUGEPAGE)
  madvise(array, bytes / huge_page_bytes * huge_page_bytes, MADV_HUGEPAGE);
#endif
}

}  // namespace hashbound::detail
