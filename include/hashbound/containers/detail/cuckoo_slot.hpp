#pragma once

#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/memory.hpp>

namespace hashbound::detail {

/// Room for one element of a cuckoo table. Moving it to another slot never throws: an element
/// whose move might throw, or that cannot move, is allocated apart and the slot holds its address.
///
/// A rebuild may fail, so it leaves the old table whole until the end. It first *stages* each
/// element in the new table, as a copy of the bytes if they are all there is to it, and else as
/// the address of the old slot. Then it commits.
template <class Element>
class cuckoo_slot {
  using value_type = typename Element::value_type;

  static constexpr bool boxed = !Element::moves_safely();
  static constexpr bool plain = std::is_trivially_copy_constructible_v<value_type> &&
                                std::is_trivially_destructible_v<value_type>;
  using held = std::conditional_t<boxed, value_type*, value_type>;

 public:
  static constexpr bool stages_address = !boxed && !plain;
  /// What an element takes beyond its slot.
  static constexpr std::size_t box_bytes = boxed ? sizeof(value_type) : 0;

  cuckoo_slot() noexcept {}  // NOLINT(modernize-use-equals-default): the union needs a body.
  cuckoo_slot(const cuckoo_slot&) = delete;
  cuckoo_slot& operator=(const cuckoo_slot&) = delete;
  cuckoo_slot(cuckoo_slot&&) = delete;
  cuckoo_slot& operator=(cuckoo_slot&&) = delete;
  ~cuckoo_slot() {}  // NOLINT(modernize-use-equals-default)

  value_type& value() noexcept {
    if constexpr (boxed) {
      return *held_;
    } else {
      return held_;
    }
  }

  template <class Allocator, class... Arguments>
  void construct(Allocator& allocator, Arguments&&... arguments) {
    using traits = std::allocator_traits<Allocator>;
    if constexpr (boxed) {
      auto* box = allocate_array<value_type>(allocator, 1);
      undo allocation{[&] { free_array(allocator, box, 1); }};
      traits::construct(allocator, box, std::forward<Arguments>(arguments)...);
      allocation.dismiss();
      held_ = box;
    } else {
      traits::construct(allocator, std::addressof(held_), std::forward<Arguments>(arguments)...);
    }
  }

  template <class Allocator>
  void destroy(Allocator& allocator) noexcept {
    value_type* const address = std::addressof(value());
    std::allocator_traits<Allocator>::destroy(allocator, address);
    if constexpr (boxed) free_array(allocator, address, 1);
  }

  /// Leaves `source` empty.
  void take(cuckoo_slot& source) noexcept {
    if constexpr (stages_address) {
      const auto construct_here = [this](auto&&... pieces) {
        std::construct_at(std::addressof(held_), std::forward<decltype(pieces)>(pieces)...);
      };
      Element::move_with(construct_here, source.held_);
      std::destroy_at(std::addressof(source.held_));
    } else {
      std::construct_at(std::addressof(held_), std::as_const(source.held_));
    }
  }

  void stage(cuckoo_slot& old) noexcept {
    if constexpr (stages_address) {
      origin_ = &old;
    } else {
      take(old);
    }
  }

  /// The slot through which a staged element can be read, or staged again elsewhere.
  cuckoo_slot& staged() noexcept {
    if constexpr (stages_address) {
      return *origin_;
    } else {
      return *this;
    }
  }

  /// Needed only if stages_address.
  void commit() noexcept { take(staged()); }

 private:
  union {
    held held_;
    std::conditional_t<stages_address, cuckoo_slot*, char> origin_;
  };
};

}  // namespace hashbound::detail
