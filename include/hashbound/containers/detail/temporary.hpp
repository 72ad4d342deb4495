#pragma once

#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/hash/detail/encoding.hpp>

namespace hashbound::detail {

/// Whether an allocator that hands itself on, as a polymorphic one does, can make a T of these.
/// It cannot if they name an allocator already, or if T is a pair and they only convert to one.
template <class T, class Allocator, class... Arguments>
constexpr bool can_hand_on() {
  if constexpr (is_instance<T, std::pair> && sizeof...(Arguments) == 1) {
    return (is_instance<std::remove_cvref_t<Arguments>, std::pair> && ...);
  } else if constexpr (std::uses_allocator_v<T, Allocator>) {
    return std::is_constructible_v<T, Arguments..., const Allocator&> ||
           std::is_constructible_v<T, std::allocator_arg_t, const Allocator&, Arguments...>;
  } else {
    return true;
  }
}

/// A key on the stack, made by the container's allocator as an element would be.
template <class T, class Allocator>
class temporary {
  using traits = std::allocator_traits<Allocator>;

 public:
  template <class... Arguments>
  explicit temporary(Allocator& allocator, Arguments&&... arguments) : allocator_(allocator) {
    if constexpr (can_hand_on<T, Allocator, Arguments...>()) {
      traits::construct(allocator_, std::addressof(value), std::forward<Arguments>(arguments)...);
    } else {
      traits::construct(
          allocator_, std::addressof(value),
          std::make_from_tuple<T>(std::forward_as_tuple(std::forward<Arguments>(arguments)...)));
    }
  }
  temporary(const temporary&) = delete;
  temporary& operator=(const temporary&) = delete;
  temporary(temporary&&) = delete;
  temporary& operator=(temporary&&) = delete;
  ~temporary() { traits::destroy(allocator_, std::addressof(value)); }

  union {
    T value;
  };

 private:
  Allocator& allocator_;
};

}  // namespace hashbound::detail
