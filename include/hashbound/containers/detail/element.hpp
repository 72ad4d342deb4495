#pragma once

// What tells a map from a set.

#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/passage.hpp>
#include <hashbound/containers/detail/temporary.hpp>

namespace hashbound::detail {

template <class Key>
struct set_element {
  using key_type = Key;
  using value_type = Key;
  using iterated = const Key;

  static const Key& key_of(const Key& value) noexcept { return value; }

  static constexpr bool moves_safely() { return std::is_nothrow_move_constructible_v<Key>; }

  /// Calls construct(arguments that move the element).
  template <class Construct>
  static void move_with(const Construct& construct, Key& value) {
    construct(std::move(value));
  }

  /// How merge takes a key to a container with this allocator.
  template <class Allocator>
  static constexpr passage way = key_passage<Key, Allocator, !moves_surely<Key, Allocator>>();
  template <class Allocator>
  static constexpr bool may_lose_key =
      way<Allocator> == passage::move && !moves_surely<Key, Allocator>;

  /// Passes the value to the new element that construct(arguments) returns.
  template <class Allocator, class Construct>
  static void carry(const Construct& construct, Key& value) {
    detail::arrive<way<Allocator>, Key>(
        std::apply(construct, detail::departure<way<Allocator>, Key>(value)), value);
  }

  /// Calls emplace(key, arguments that construct the element).
  template <class Allocator, class Emplace, class... Arguments>
  static auto with_key(Allocator& allocator, const Emplace& emplace, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 1 &&
                  (std::is_same_v<std::remove_cvref_t<Arguments>, std::remove_cv_t<Key>> && ...)) {
      return emplace(arguments..., std::forward<Arguments>(arguments)...);
    } else {
      temporary<std::remove_cv_t<Key>, Allocator> key{allocator,
                                                      std::forward<Arguments>(arguments)...};
      return with_key(allocator, emplace, std::move(key.value));
    }
  }
};

/// Takes a pair or a class derived from one.
template <class First, class Second>
void as_pair(const std::pair<First, Second>&);

template <class Key, class Mapped>
struct map_element {
  using key_type = Key;
  using mapped_type = Mapped;
  using value_type = std::pair<const Key, Mapped>;
  using iterated = value_type;

  static const Key& key_of(const value_type& value) noexcept { return value.first; }

  static constexpr bool moves_safely() {
    return std::is_nothrow_move_constructible_v<Key> &&
           std::is_nothrow_move_constructible_v<Mapped>;
  }

  /// Takes the key too, as node handles do. Only for an element that is about to be destroyed.
  /// In pieces, since GCC 12's polymorphic allocator would copy from a pair of rvalue references.
  template <class Construct>
  static void move_with(const Construct& construct, value_type& value) {
    construct(std::piecewise_construct, detail::departure<passage::move, Key>(own_key(value)),
              detail::departure<passage::move, Mapped>(value.second));
  }

  template <class Allocator>
  static constexpr bool may_throw =
      !moves_surely<Key, Allocator> || !moves_surely<Mapped, Allocator>;
  template <class Allocator>
  static constexpr passage way = key_passage<Key, Allocator, may_throw<Allocator>>();
  template <class Allocator>
  static constexpr bool may_lose_key = (way<Allocator> == passage::move) && may_throw<Allocator>;

  template <class Allocator, class Construct>
  static void carry(const Construct& construct, value_type& value) {
    constexpr passage second_way = mapped_passage<Mapped, Allocator>();
    const value_type& fresh =
        construct(std::piecewise_construct, detail::departure<way<Allocator>, Key>(own_key(value)),
                  detail::departure<second_way, Mapped>(value.second));
    detail::arrive<way<Allocator>, Key>(fresh.first, own_key(value));
    detail::arrive<second_way, Mapped>(fresh.second, value.second);
  }

  /// Calls emplace(key, arguments that construct the element), for each constructor of a pair.
  template <class Allocator, class Emplace, class First, class Second>
  static auto with_key(Allocator& allocator, const Emplace& emplace, First&& first,
                       Second&& second) {
    return set_element<Key>::with_key(
        allocator,
        [&](const Key& key, auto&& source) {
          // NOLINTNEXTLINE(modernize-avoid-c-arrays): the caller may pass a string literal.
          return emplace(key, std::forward<decltype(source)>(source), std::forward<Second>(second));
        },
        std::forward<First>(first));
  }

  template <class Allocator, class Emplace, class First, class Second>
  static auto with_key(Allocator& allocator, const Emplace& emplace,
                       std::piecewise_construct_t /*tag*/, First&& first, Second&& second) {
    const auto emplace_pieces = [&](const Key& key, auto&& source) {
      return emplace(key, std::piecewise_construct,
                     std::forward_as_tuple(std::forward<decltype(source)>(source)),
                     std::forward<Second>(second));
    };
    return std::apply(
        [&](auto&&... pieces) {
          return set_element<Key>::with_key(allocator, emplace_pieces,
                                            std::forward<decltype(pieces)>(pieces)...);
        },
        std::forward<First>(first));
  }

  template <class Allocator, class Emplace, class Pair>
  static auto with_key(Allocator& allocator, const Emplace& emplace, Pair&& pair) {
    if constexpr (requires { detail::as_pair(pair); }) {
      // NOLINTNEXTLINE(bugprone-use-after-move): each call takes another member.
      return with_key(allocator, emplace, std::get<0>(std::forward<Pair>(pair)),
                      std::get<1>(std::forward<Pair>(pair)));  // NOLINT(bugprone-use-after-move)
    } else if constexpr (std::is_convertible_v<Pair, const volatile value_type&>) {
      const value_type& referred = std::forward<Pair>(pair);  // As by a std::reference_wrapper.
      return with_key(allocator, emplace, referred);
    } else {
      value_type value(std::forward<Pair>(pair));
      return with_key(allocator, emplace, std::move(own_key(value)),
                      std::forward<Mapped>(value.second));
    }
  }

  template <class Allocator, class Emplace>
  static auto with_key(Allocator& allocator, const Emplace& emplace) {
    return with_key(allocator, emplace, std::piecewise_construct, std::tuple{}, std::tuple{});
  }

 private:
  static Key& own_key(value_type& value) noexcept { return const_cast<Key&>(value.first); }
};

}  // namespace hashbound::detail
