#pragma once

// A word that decides most comparisons of keys without a look at them: if the hints of two keys
// differ, they are in the keys' order.

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>

namespace hashbound::detail {

template <class Key, class Less>
struct order_hint {
  static constexpr bool ascending =
      std::same_as<Less, std::less<Key>> || std::same_as<Less, std::less<>>;
  static constexpr bool descending =
      std::same_as<Less, std::greater<Key>> || std::same_as<Less, std::greater<>>;
  static constexpr bool integer = std::is_integral_v<Key> && sizeof(Key) <= 8;
  static constexpr bool text =
      std::same_as<Key, std::string> || std::same_as<Key, std::string_view>;

  /// A user's type may have comparisons of its own, even if it converts to a view.
  template <class Query>
  static constexpr bool plain_text =
      std::same_as<Query, std::string> || std::same_as<Query, std::string_view> ||
      std::same_as<std::decay_t<Query>, const char*> || std::same_as<std::decay_t<Query>, char*>;

  template <class Query>
  static constexpr bool exists = (ascending || descending) &&
                                 ((integer && std::same_as<Query, Key>) ||
                                  (text && plain_text<Query>));

  /// Whether equal hints mean equal keys.
  template <class Query>
  static constexpr bool exact = exists<Query>&& integer;

  template <class Query>
  static std::uint64_t of([[maybe_unused]] const Query& key) noexcept {
    std::uint64_t hint = 0;
    if constexpr (exact<Query>) {
      hint = static_cast<std::uint64_t>(key) ^ std::uint64_t{std::is_signed_v<Key>} << 63;
    } else if constexpr (exists<Query>) {
      const std::string_view bytes = key;
      if (bytes.size() >= sizeof hint) {
        std::memcpy(&hint, bytes.data(), sizeof hint);
      } else {
        std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(&hint));
      }
      hint = __builtin_bswap64(hint);
    }
    return descending ? ~hint : hint;
  }
};

}  // namespace hashbound::detail
