#pragma once

// How merge carries an element to another container, so that a throw loses nothing. Copying is the
// last choice: a deque of unique_ptr, and any class that holds one, declares a copy constructor
// that does not compile.

#include <concepts>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/hash/detail/encoding.hpp>

namespace hashbound::detail {

enum class passage {
  move,
  copy,
  /// Constructed empty, and assigned once nothing can throw any more.
  refill,
};

template <class T, class Allocator>
inline constexpr bool takes_allocator = std::uses_allocator_v<T, Allocator>;
template <class First, class Second, class Allocator>
inline constexpr bool takes_allocator<std::pair<First, Second>, Allocator> =
    takes_allocator<std::remove_cv_t<First>, Allocator> ||
    takes_allocator<std::remove_cv_t<Second>, Allocator>;

/// Such a type must get the new container's allocator, and may then have to allocate.
template <class T, class Allocator>
concept changes_allocator = !std::allocator_traits<Allocator>::is_always_equal::value &&
                            takes_allocator<std::remove_cv_t<T>, Allocator>;

template <class T, class Allocator>
concept moves_surely = std::is_nothrow_move_constructible_v<T> && !changes_allocator<T, Allocator>;

template <class T, class Allocator>
concept refillable = std::is_default_constructible_v<T> && std::is_nothrow_move_assignable_v<T> &&
    !changes_allocator<T, Allocator>;

/// Looks into containers and tuples, to a limited depth since a type may contain itself.
template <class T, int Depth = 4>
constexpr bool copies() {
  if constexpr (Depth == 0 || !std::is_copy_constructible_v<T>) {
    return std::is_copy_constructible_v<T>;
  } else if constexpr (is_instance<T, std::pair> || is_instance<T, std::tuple>) {
    return []<template <class...> class Tuple, class... Parts>(Tuple<Parts...>* /*tuple*/) {
      return (copies<std::remove_cv_t<Parts>, Depth - 1>() && ...);
    }(static_cast<T*>(nullptr));
  } else if constexpr (requires { typename T::value_type; }) {
    return copies<typename T::value_type, Depth - 1>();
  } else {
    return true;
  }
}

/// A key that is moved is lost if it, or the mapped value after it, then throws. A skip list reads
/// a new key at once if it is a scalar or a string, so those are never refilled.
template <class Key, class Allocator, bool MayThrow>
constexpr passage key_passage() {
  if constexpr (!MayThrow) {
    return passage::move;
  } else if constexpr (refillable<Key, Allocator> && !std::is_scalar_v<Key> && !string_like<Key>) {
    return passage::refill;
  } else {
    return copies<Key>() ? passage::copy : passage::move;
  }
}

template <class Mapped, class Allocator>
constexpr passage mapped_passage() {
  if constexpr (!moves_surely<Mapped, Allocator> && refillable<Mapped, Allocator>) {
    return passage::refill;
  } else {
    return std::is_move_constructible_v<Mapped> ? passage::move : passage::copy;
  }
}

/// The arguments from which the new member is constructed.
template <passage Way, class T>
auto departure(std::remove_reference_t<T>& member) noexcept {
  if constexpr (Way == passage::move) {
    return std::forward_as_tuple(std::forward<T>(member));
  } else if constexpr (Way == passage::copy) {
    return std::forward_as_tuple(std::as_const(member));
  } else {
    return std::tuple{};
  }
}

template <passage Way, class T>
void arrive(const T& fresh, T& member) noexcept {
  if constexpr (Way == passage::refill) const_cast<T&>(fresh) = std::move(member);
}

}  // namespace hashbound::detail
