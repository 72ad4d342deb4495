#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace hashbound::detail {

inline constexpr std::size_t cache_line = 64;

template <class T>
struct line_allocator {
  using value_type = T;

  line_allocator() = default;
  template <class Other>
  line_allocator(const line_allocator<Other>& /*other*/) noexcept {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{cache_line}));
  }
  void deallocate(T* first, std::size_t /*count*/) noexcept {
    ::operator delete (first, std::align_val_t{cache_line});
  }
  friend bool operator==(line_allocator /*a*/, line_allocator /*b*/) noexcept { return true; }
};

/// It starts a cache line, so that no load of a whole vector register straddles two.
template <class T>
using aligned_vector = std::vector<T, line_allocator<T>>;

}  // namespace hashbound::detail
