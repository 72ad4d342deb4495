#pragma once

// How a container looks at its keys.

#include <concepts>
#include <cstdint>
#include <functional>
#include <type_traits>

#include <hashbound/core/seed.hpp>
#include <hashbound/hash/hash.hpp>

namespace hashbound::detail {

/// Strings compare with views and literals, without a copy.
template <class Key>
using default_equal = std::conditional_t<string_like<Key>, std::equal_to<>, std::equal_to<Key>>;
template <class Key>
using default_less = std::conditional_t<string_like<Key>, std::less<>, std::less<Key>>;

template <class Function>
concept transparent = requires {
  typename Function::is_transparent;
};

/// `type<Query, Key>` is a deducible Query where lookups take other types, and else just Key.
template <bool Transparent>
struct query_choice {
  template <class Query, class Key>
  using type = Key;
};

template <>
struct query_choice<true> {
  template <class Query, class Key>
  using type = Query;
};

template <class Hash, class Equal>
struct hash_functions {
  static constexpr bool is_transparent = transparent<Hash> && transparent<Equal>;
  template <class Query, class Key>
  static constexpr bool takes = std::is_invocable_v<const Hash&, const Query&>;

  /// A hash that takes a seed gets this one, so that the whole container is reproducible.
  static hash_functions seeded(const seed& source) {
    if constexpr (std::constructible_from<Hash, const seed&>) {
      return {Hash(source), Equal()};
    } else {
      return {Hash(), Equal()};
    }
  }

  template <class Query>
  [[nodiscard, gnu::always_inline]] std::uint64_t digest(const Query& key) const {
    return hash_access::digest(hash, key);
  }

  [[no_unique_address]] Hash hash;
  [[no_unique_address]] Equal equal;
};

template <class Less>
struct order_functions {
  static constexpr bool is_transparent = transparent<Less>;
  template <class Query, class Key>
  static constexpr bool takes = std::is_invocable_v<const Less&, const Query&, const Key&>;

  static order_functions seeded(const seed& /*source*/) { return {Less()}; }

  [[no_unique_address]] Less less;
};

}  // namespace hashbound::detail
