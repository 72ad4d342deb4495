#pragma once

// Raw arrays from a container's allocator.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace hashbound::detail {

/// More than any memory holds, and few enough for sizes to be exact as doubles.
inline constexpr std::size_t most_elements = std::size_t{1} << 48;

/// A random access to a large table misses the TLB as well as the cache, unless it has huge pages.
inline void ask_for_huge_pages([[maybe_unused]] void* start,
                               [[maybe_unused]] std::size_t bytes) noexcept {
#if defined(MADV_HUGEPAGE)
  constexpr std::size_t page = std::size_t{1} << 21;
  if (std::align(page, page, start, bytes) != nullptr) {
    madvise(start, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
}

template <class T, class Allocator>
using rebound = typename std::allocator_traits<Allocator>::template rebind_traits<T>;

template <class T, class Allocator>
[[nodiscard]] T* allocate_array(const Allocator& allocator, std::size_t count) {
  typename rebound<T, Allocator>::allocator_type typed{allocator};
  T* array = std::to_address(rebound<T, Allocator>::allocate(typed, count));
  // Memory from a user's allocator is the user's to manage.
  if constexpr (std::is_same_v<decltype(typed), std::allocator<T>>) {
    ask_for_huge_pages(array, count * sizeof(T));
  }
  return array;
}

template <class T, class Allocator>
void free_array(const Allocator& allocator, T* array, std::size_t count) noexcept {
  using traits = rebound<T, Allocator>;
  typename traits::allocator_type typed{allocator};
  traits::deallocate(typed, std::pointer_traits<typename traits::pointer>::pointer_to(*array),
                     count);
}

/// Runs an action when its scope is left, unless it is dismissed first.
template <class Action>
class undo {
 public:
  explicit undo(Action action) noexcept : action_(std::move(action)) {}
  undo(const undo&) = delete;
  undo& operator=(const undo&) = delete;
  undo(undo&&) = delete;
  undo& operator=(undo&&) = delete;
  ~undo() {
    if (armed_) action_();
  }

  void dismiss() noexcept { armed_ = false; }

 private:
  Action action_;
  bool armed_ = true;
};

}  // namespace hashbound::detail
