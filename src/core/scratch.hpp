#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <span>
#include <type_traits>
#include <utility>

#include <hashbound/core/detail/huge_pages.hpp>

#include "platform/memory.hpp"

#if defined(__SANITIZE_ADDRESS__)
#define HASHBOUND_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define HASHBOUND_ADDRESS_SANITIZER
#endif
#endif

namespace hashbound::detail {

/// Maps `bytes`, a multiple of the huge page size, at an address that is one too.
inline void* map_huge_pages(std::size_t bytes) {
  std::size_t room = bytes + huge_page_bytes;
  void* mapped = platform::map_memory(room);
  if (mapped == nullptr) throw std::bad_alloc{};
  void* aligned = mapped;
  std::align(huge_page_bytes, bytes, aligned, room);
  if (aligned != mapped) platform::unmap(mapped, bytes + huge_page_bytes - room);
  platform::unmap(static_cast<char*>(aligned) + bytes, room - bytes);
  ask_for_huge_pages(aligned, bytes);
  return aligned;
}

/// Working memory for builders. Unlike a vector it is not initialised, and large amounts come in
/// huge pages, which saves most page faults, and go straight back to the system.
template <class T>
class scratch {
  static_assert(std::is_trivially_copyable_v<T> && alignof(T) <= alignof(std::max_align_t));

 public:
  scratch() = default;
  explicit scratch(std::size_t count) { take(count); }
  scratch(scratch&& other) noexcept
      : data_(std::exchange(other.data_, nullptr)), bytes_(std::exchange(other.bytes_, 0)) {}
  scratch& operator=(scratch&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  scratch(const scratch&) = delete;
  scratch& operator=(const scratch&) = delete;
  ~scratch() { release(); }

  /// Room for `count` elements. What the memory held may be lost.
  std::span<T> take(std::size_t count) {
    if (count * sizeof(T) > bytes_) {
      release();
      allocate(count * sizeof(T));
    }
    return {data(), count};
  }

  [[nodiscard]] T* data() const noexcept { return static_cast<T*>(data_); }

 private:
  // AddressSanitizer guards the ends of heap blocks, but not those of mappings.
#ifdef HASHBOUND_ADDRESS_SANITIZER
  static constexpr std::size_t least_mapped = ~std::size_t{0};
#else
  static constexpr std::size_t least_mapped = huge_page_bytes / 4;
#endif

  void allocate(std::size_t bytes) {
    if (bytes < least_mapped) {
      data_ = ::operator new(bytes);
    } else {
      bytes = (bytes + huge_page_bytes - 1) / huge_page_bytes * huge_page_bytes;
      data_ = map_huge_pages(bytes);
    }
    bytes_ = bytes;
  }

  void release() noexcept {
    if (bytes_ < least_mapped) {
      ::operator delete(data_);
    } else {
      platform::unmap(data_, bytes_);
    }
    data_ = nullptr;
    bytes_ = 0;
  }

  void* data_ = nullptr;
  std::size_t bytes_ = 0;
};

}  // namespace hashbound::detail
