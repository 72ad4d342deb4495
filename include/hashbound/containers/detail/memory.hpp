#pragma once

// Raw arrays from a container's allocator.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include <hashbound/core/detail/huge_pages.hpp>

namespace hashbound::detail {

/// More than any memory holds, and few enough for sizes to be exact as doubles.
inline constexpr std::size_t most_elements = std::size_t{1} << 48;

template <class T, class Allocator>
using rebound = typename std::allocator_traits<Allocator>::template rebind_traits<T>;

/// Memory from a user's allocator is the user's to manage.
template <class T, class Allocator>
constexpr bool takes_huge_pages(std::size_t count) noexcept {
  constexpr std::size_t size = sizeof(T);  // NOLINT(bugprone-sizeof-expression)
  return std::is_same_v<typename rebound<T, Allocator>::allocator_type, std::allocator<T>> &&
         count >= huge_page_bytes / size && count <= PTRDIFF_MAX / size;
}

template <class T, class Allocator>
[[nodiscard]] T* allocate_array(const Allocator& allocator, std::size_t count) {
  if (takes_huge_pages<T, Allocator>(count)) {
    const std::size_t bytes = count * sizeof(T);  // NOLINT(bugprone-sizeof-expression)
    void* array = ::operator new (bytes, std::align_val_t{huge_page_bytes});
    ask_for_huge_pages(array, bytes);
    return static_cast<T*>(array);
  }
  typename rebound<T, Allocator>::allocator_type typed{allocator};
  return std::to_address(rebound<T, Allocator>::allocate(typed, count));
}

template <class T, class Allocator>
void free_array(const Allocator& allocator, T* array, std::size_t count) noexcept {
  if (takes_huge_pages<T, Allocator>(count)) {
    return ::operator delete (static_cast<void*>(array), std::align_val_t{huge_page_bytes});
  }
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
