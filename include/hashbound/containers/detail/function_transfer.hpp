#pragma once

// Passes a hash and an equality, or a comparison, from one container to another. Elements can be
// found only with the functions that placed them, so a throw must not part the two.

#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/memory.hpp>

namespace hashbound::detail {

/// For a container that is moved from. It keeps its functions, and so stays usable, unless copying
/// them throws.
template <class Functions>
Functions copy_or_move(Functions& source) noexcept(
    std::is_nothrow_move_constructible_v<Functions>) {
#if defined(__cpp_exceptions)
  if constexpr (std::is_nothrow_move_constructible_v<Functions>) {
    try {
      return source;
    } catch (...) {
      return std::move(source);
    }
  } else {
    return source;
  }
#else
  return source;
#endif
}

/// Nobody knows what a swap that throws has left, so forget() must then drop the elements.
template <class Functions, class Forget>
void swap_functions(Functions& a, Functions& b, const Forget& forget) {
  undo half_swap{forget};
  swap(a, b);
  half_swap.dismiss();
}

template <class Functions>
concept replaces_safely =
    std::is_nothrow_move_assignable_v<Functions> || std::is_nothrow_swappable_v<Functions>;

/// Gives `target` the value of `source`, which is not needed afterwards.
template <class Functions, class Forget>
void replace_functions(Functions& target, Functions& source, const Forget& forget) {
  if constexpr (std::is_nothrow_move_assignable_v<Functions>) {
    target = std::move(source);
  } else {
    detail::swap_functions(target, source, forget);
  }
}

}  // namespace hashbound::detail
