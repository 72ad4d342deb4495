#pragma once

// A new mapping has no pages, even if its file is in the system's cache. What it costs to get them
// depends on how the file is cached. Just after a build it is mostly in huge pages, and one fault
// maps 2 MiB. Once it was read back from the disk it is in small ones: a fault then maps 64 KiB,
// and with the unmapping it takes as long as five or six small reads from the cache.

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>

#include <hashbound/dictionary/detail/dictionary_view.hpp>

namespace hashbound::detail {

inline void touch_page(const char* byte) noexcept {
  [[maybe_unused]] const char seen = *static_cast<const volatile char*>(byte);
}

/// Both give the same answers.
enum class lookup_route {
  mapping,
  /// See record_copier.
  copies
};

/// Spares the lookups in one dictionary's mappings the cost of small pages. Threads may share it.
class page_planner {
 public:
  /// What one fault maps of a file in small pages.
  static constexpr std::size_t window_bytes = 65536;
  /// For fewer keys, finding out the pages' size would cost as much as it can save.
  static constexpr std::size_t least_copied_keys = 32;

  /// Call it before looking up so many keys, always with the same views.
  ///
  /// While the keys of all calls are fewer than the files' windows, most would fault, so they are
  /// copied if the pages are small. Copying thus never costs more than about a third of mapping
  /// every window, which a reader that stays pays in any case.
  lookup_route plan(std::span<const dictionary_view> views, std::size_t keys);

 private:
  std::once_flag measured_;
  std::uint64_t bytes_ = 0;
  std::atomic<std::uint64_t> keys_so_far_ = 0;
  std::once_flag probed_;
  bool has_small_pages_ = false;
};

}  // namespace hashbound::detail
