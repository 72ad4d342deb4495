#pragma once

// A word or two that decide most comparisons of keys without a look at them: if the hints of two
// keys differ, they are in the keys' order.

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/key_functions.hpp>

namespace hashbound::detail {

template <class Key, class Less>
concept descending = std::same_as<Less, std::greater<Key>> || std::same_as<Less, std::greater<>>;

template <class Key, class Less>
concept natural_order =
    descending<Key, Less> || std::same_as<Less, std::less<Key>> || std::same_as<Less, std::less<>>;

/// For most keys there is none.
template <class Key, class Less>
struct order_hint {
  struct type {};
  static constexpr type highest{};

  template <class Query>
  static constexpr bool exists = false;
  /// Whether equal hints mean equal keys.
  static constexpr bool exact = false;

  template <class Query>
  static type of(const Query& /*key*/) noexcept {
    return {};
  }
};

template <std::integral Key, class Less>
requires(natural_order<Key, Less> && sizeof(Key) <= 8) struct order_hint<Key, Less> {
  using type = std::uint64_t;
  static constexpr type highest = ~type{0};

  template <class Query>
  static constexpr bool exists = std::same_as<Query, Key>;
  static constexpr bool exact = true;

  static type of(Key key) noexcept {
    const type hint = static_cast<type>(key) ^ type { std::is_signed_v<Key> } << 63;
    return descending<Key, Less> ? ~hint : hint;
  }
};

/// The first 16 bytes. Among a million words, neighbours mostly share the first 8.
template <class Key, class Less>
requires(natural_order<Key, Less> &&
         (std::same_as<Key, std::string> ||
          std::same_as<Key, std::string_view>)) struct order_hint<Key, Less> {
  using type = std::pair<std::uint64_t, std::uint64_t>;
  static constexpr type highest{~std::uint64_t{0}, ~std::uint64_t{0}};

  template <class Query>
  static constexpr bool exists = std::same_as<Query, Key> || plain_text<Query, Key>;
  static constexpr bool exact = false;

  static type of(std::string_view key) noexcept {
    std::array<std::uint64_t, 2> words{};
    key.copy(reinterpret_cast<char*>(words.data()), sizeof words);
    const std::uint64_t flip = descending<Key, Less> ? ~std::uint64_t{0} : 0;
    return {__builtin_bswap64(words[0]) ^ flip, __builtin_bswap64(words[1]) ^ flip};
  }
};

}  // namespace hashbound::detail
