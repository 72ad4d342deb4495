#pragma once

#include <cstddef>
#include <memory>

#include <hashbound/platform/detail/page_advice.hpp>

namespace hashbound::detail {

inline constexpr std::size_t huge_page_bytes = std::size_t{1} << 21;

/// A random access to a large array misses the TLB as well as the cache, unless it has huge pages.
inline void ask_for_huge_pages(void* array, std::size_t bytes) noexcept {
  if (std::align(huge_page_bytes, huge_page_bytes, array, bytes) == nullptr) return;
  platform::advise_huge_pages(array, bytes / huge_page_bytes * huge_page_bytes);
}

}  // namespace hashbound::detail
