#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <new>
#include <utility>

#include <hashbound/containers/detail/memory.hpp>
#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

/// Hands out nodes of one size from slabs, and reuses those it gets back. Each slab adds a quarter,
/// in whole huge pages once the pool has outgrown one.
/// A Node has an unconstructed member `value`, and may be followed by `extra` bytes.
template <class Node>
class node_pool {
 public:
  template <class Allocator, class... Arguments>
  [[nodiscard]] Node* create(Allocator& allocator, std::size_t extra, Arguments&&... arguments) {
    Node* node = ::new (take(allocator, divide_up(sizeof(Node) + extra, alignof(Node)))) Node;
    undo taking{[&] { give_back(node); }};
    std::allocator_traits<Allocator>::construct(allocator, std::addressof(node->value),
                                                std::forward<Arguments>(arguments)...);
    taking.dismiss();
    return node;
  }

  template <class Allocator>
  void destroy(Allocator& allocator, Node* node) noexcept {
    std::allocator_traits<Allocator>::destroy(allocator, std::addressof(node->value));
    give_back(node);
  }

  /// Frees all slabs. The values must have been destroyed.
  template <class Allocator>
  void release(const Allocator& allocator) noexcept {
    while (slabs_ != nullptr) {
      slab* done = std::exchange(slabs_, slabs_->older);
      free_array(allocator, reinterpret_cast<unit*>(done), done->units);
    }
    *this = {};
  }

  [[nodiscard]] std::size_t bytes() const noexcept { return units_ * sizeof(unit); }

 private:
  struct unit {
    alignas(Node) std::array<std::byte, alignof(Node)> bytes;
  };
  struct slab {
    slab* older;
    std::size_t units;
  };
  struct spare {
    spare* next;
  };

  template <class Allocator>
  void* take(const Allocator& allocator, std::size_t node_units) {
    if (spares_ != nullptr) return std::exchange(spares_, spares_->next);
    if (unused_ == unused_end_) [[unlikely]]
      add_slab(allocator, node_units);
    return std::exchange(unused_, unused_ + node_units);
  }

  void give_back(void* node) noexcept { spares_ = ::new (node) spare{spares_}; }

  template <class Allocator>
  [[gnu::noinline]] void add_slab(const Allocator& allocator, std::size_t node_units) {
    const std::size_t header = divide_up(sizeof(slab), sizeof(unit));
    std::size_t units = header + (2 + units_ / node_units / 4) * node_units;
    if (takes_huge_pages<unit, Allocator>(units_)) {
      units = divide_up(units * sizeof(unit), huge_page_bytes) * huge_page_bytes / sizeof(unit);
    }
    unit* memory = allocate_array<unit>(allocator, units);
    slabs_ = ::new (static_cast<void*>(memory)) slab{slabs_, units};
    unused_ = memory + header;
    unused_end_ = unused_ + (units - header) / node_units * node_units;
    units_ += units;
  }

  spare* spares_ = nullptr;
  unit* unused_ = nullptr;
  unit* unused_end_ = nullptr;
  slab* slabs_ = nullptr;
  std::size_t units_ = 0;
};

}  // namespace hashbound::detail
