#pragma once

// What tells a map from a set.

#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/hash/detail/encoding.hpp>

namespace hashbound::detail {

template <class Key>
struct set_element {
  using key_type = Key;
  using value_type = Key;
  using iterated = const Key;

  static const Key& key_of(const Key& value) noexcept { return value; }

  static constexpr bool moves_safely() { return std::is_nothrow_move_constructible_v<Key>; }
  static Key&& moved(Key& value) noexcept { return std::move(value); }

  /// Calls emplace(key, arguments that construct the element).
  template <class Emplace, class... Arguments>
  static auto with_key(const Emplace& emplace, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 1 &&
                  (std::is_same_v<std::remove_cvref_t<Arguments>, std::remove_cv_t<Key>> && ...)) {
      return emplace(arguments..., std::forward<Arguments>(arguments)...);
    } else {
      static_assert(std::is_constructible_v<Key, Arguments...>, "these arguments make no key");
      auto key = std::make_from_tuple<std::remove_cv_t<Key>>(
          std::forward_as_tuple(std::forward<Arguments>(arguments)...));
      return with_key(emplace, std::move(key));
    }
  }
};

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
  static std::pair<Key&&, Mapped&&> moved(value_type& value) noexcept {
    return {std::move(const_cast<Key&>(value.first)), std::forward<Mapped>(value.second)};
  }

  /// Calls emplace(key, arguments that construct the element), for each constructor of a pair.
  template <class Emplace, class First, class Second>
  static auto with_key(const Emplace& emplace, First&& first, Second&& second) {
    return set_element<Key>::with_key(
        [&](const Key& key, auto&& source) {
          // NOLINTNEXTLINE(modernize-avoid-c-arrays): the caller may pass a string literal.
          return emplace(key, std::forward<decltype(source)>(source), std::forward<Second>(second));
        },
        std::forward<First>(first));
  }

  template <class Emplace, class First, class Second>
  static auto with_key(const Emplace& emplace, std::piecewise_construct_t /*tag*/, First&& first,
                       Second&& second) {
    const auto emplace_pieces = [&](const Key& key, auto&& source) {
      return emplace(key, std::piecewise_construct,
                     std::forward_as_tuple(std::forward<decltype(source)>(source)),
                     std::forward<Second>(second));
    };
    return std::apply(
        [&](auto&&... pieces) {
          return set_element<Key>::with_key(emplace_pieces,
                                            std::forward<decltype(pieces)>(pieces)...);
        },
        std::forward<First>(first));
  }

  template <class Emplace, class Pair>
  static auto with_key(const Emplace& emplace, Pair&& pair) {
    if constexpr (is_instance<std::remove_cvref_t<Pair>, std::pair>) {
      // NOLINTNEXTLINE(bugprone-use-after-move): each call takes another member.
      return with_key(emplace, std::get<0>(std::forward<Pair>(pair)),
                      std::get<1>(std::forward<Pair>(pair)));  // NOLINT(bugprone-use-after-move)
    } else {
      value_type value(std::forward<Pair>(pair));
      return with_key(emplace, moved(value));
    }
  }

  template <class Emplace>
  static auto with_key(const Emplace& emplace) {
    return with_key(emplace, std::piecewise_construct, std::tuple{}, std::tuple{});
  }
};

}  // namespace hashbound::detail
