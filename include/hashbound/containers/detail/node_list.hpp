#pragma once

// The ring of nodes that chained maps and skip lists iterate over.

#include <cstddef>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>

namespace hashbound::detail {

struct list_hook {
  void insert_before(list_hook* position) noexcept {
    previous = position->previous;
    next = position;
    previous->next = this;
    position->previous = this;
  }

  void unlink() const noexcept {
    previous->next = next;
    next->previous = previous;
  }

  list_hook* previous = this;
  list_hook* next = this;
};

/// Exchanges the nodes of the two rings that these hooks end.
inline void swap_rings(list_hook& a, list_hook& b) noexcept {
  const auto adopt = [](list_hook& own, const list_hook& former) {
    if (own.next == &former) own.next = own.previous = &own;
    own.next->previous = own.previous->next = &own;
  };
  std::swap(a, b);
  adopt(a, b);
  adopt(b, a);
}

/// Adds an unconstructed value to a Hook, which derives from list_hook.
template <class Hook, class Value>
struct list_node : Hook {
  list_node() noexcept {}  // NOLINT(modernize-use-equals-default): the union needs a body.
  ~list_node() {}          // NOLINT(modernize-use-equals-default)

  union {
    Value value;
  };
};

/// Leaves the ring empty, and the nodes to their pool.
template <class Node, class Allocator>
void destroy_values(Allocator& allocator, list_hook& ring) noexcept {
  using value_type = decltype(Node::value);
  if constexpr (!std::is_trivially_destructible_v<value_type> ||
                !std::is_same_v<Allocator, std::allocator<value_type>>) {
    for (list_hook* at = ring.next; at != &ring; at = at->next) {
      std::allocator_traits<Allocator>::destroy(allocator,
                                                std::addressof(static_cast<Node*>(at)->value));
    }
  }
  ring.previous = ring.next = &ring;
}

template <class Node, class Value>
class list_iterator {
 public:
  using iterator_category = std::bidirectional_iterator_tag;
  using value_type = std::remove_const_t<Value>;
  using difference_type = std::ptrdiff_t;
  using pointer = Value*;
  using reference = Value&;

  list_iterator() = default;
  /// A template, so that the key {0} is not taken for a null pointer.
  template <class Hook>
  requires std::is_convertible_v<Hook*, list_hook*>
  explicit list_iterator(Hook* hook) noexcept : hook_(hook) {}

  template <class Other>
  requires std::is_same_v<const Other, Value> &&
      (!std::is_const_v<Other>)list_iterator(const list_iterator<Node, Other>& other) noexcept
      : hook_(other.hook()) {}

  reference operator*() const noexcept { return static_cast<Node*>(hook_)->value; }
  pointer operator->() const noexcept { return std::addressof(**this); }

  list_iterator& operator++() noexcept { return *this = list_iterator{hook_->next}; }
  list_iterator& operator--() noexcept { return *this = list_iterator{hook_->previous}; }
  list_iterator operator++(int) noexcept {
    return list_iterator{std::exchange(hook_, hook_->next)};
  }
  list_iterator operator--(int) noexcept {
    return list_iterator{std::exchange(hook_, hook_->previous)};
  }

  friend bool operator==(const list_iterator&, const list_iterator&) = default;

  [[nodiscard]] list_hook* hook() const noexcept { return hook_; }

  template <class Mutable>
  [[nodiscard]] Mutable as() const noexcept {
    return Mutable{hook_};
  }

 private:
  list_hook* hook_ = nullptr;
};

}  // namespace hashbound::detail
