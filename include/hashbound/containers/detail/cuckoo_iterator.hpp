#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <type_traits>

#include <hashbound/containers/detail/tags.hpp>

namespace hashbound::detail {

/// Stands in a window of slots, and remembers which of the rest were occupied. So a step is
/// mostly the clearing of one bit. The tag after the last slot is not empty, and stops it.
template <class Slot, class Value>
class cuckoo_iterator {
 public:
  using iterator_category = std::forward_iterator_tag;
  using value_type = std::remove_const_t<Value>;
  using difference_type = std::ptrdiff_t;
  using pointer = Value*;
  using reference = Value&;

  cuckoo_iterator() = default;
  /// A template, so that the key {0, 0} is not taken for two null pointers.
  template <std::same_as<tag> Tag>
  cuckoo_iterator(Tag* own_tag, Slot* own_slot) noexcept : tags_(own_tag), slots_(own_slot) {}

  template <class Other>
  requires std::is_same_v<const Other, Value> &&
      (!std::is_const_v<Other>)cuckoo_iterator(const cuckoo_iterator<Slot, Other>& other) noexcept
      : tags_(other.tags_), slots_(other.slots_), remaining_(other.remaining_) {}

  /// At the first element from this slot on.
  static cuckoo_iterator seeking(tag* tags, Slot* slots) noexcept {
    cuckoo_iterator found{tags, slots};
    found.refill();
    return found;
  }

  reference operator*() const noexcept { return own_slot()->value(); }
  pointer operator->() const noexcept { return std::addressof(**this); }

  cuckoo_iterator& operator++() noexcept {
    do {
      const std::uint64_t rest = remaining_ & (remaining_ - 1);
      if (rest == 0) [[unlikely]] {
        advance(lowest_bit(remaining_) + 1);
        refill();
        break;
      }
      remaining_ = rest;
    } while (*own_tag() == tag::empty);  // Erased since the window was read.
    return *this;
  }

  cuckoo_iterator operator++(int) noexcept {
    const cuckoo_iterator before = *this;
    ++*this;
    return before;
  }

  friend bool operator==(const cuckoo_iterator& a, const cuckoo_iterator& b) noexcept {
    return a.own_slot() == b.own_slot();
  }

  [[nodiscard]] tag* own_tag() const noexcept { return tags_ + lowest_bit(remaining_); }
  [[nodiscard]] Slot* own_slot() const noexcept { return slots_ + lowest_bit(remaining_); }

  template <class Mutable>
  [[nodiscard]] Mutable as() const noexcept {
    Mutable result{tags_, slots_};
    result.remaining_ = remaining_;
    return result;
  }

 private:
  template <class, class>
  friend class cuckoo_iterator;

  void advance(std::size_t slots) noexcept {
    tags_ += slots;
    slots_ += slots;
  }

  void refill() noexcept {
    while ((remaining_ = occupied_in_window(tags_)) == 0) advance(window_slots);
  }

  tag* tags_ = nullptr;
  Slot* slots_ = nullptr;
  std::uint64_t remaining_ = 1;
};

}  // namespace hashbound::detail
