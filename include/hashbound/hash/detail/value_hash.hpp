#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>

#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/seed.hpp>
#include <hashbound/hash/detail/encoding.hpp>
#include <hashbound/hash/detail/mixing.hpp>
#include <hashbound/hash/detail/value_digest.hpp>

namespace hashbound::detail {

struct value_key {
  explicit value_key(generator draw) noexcept : finish(draw), digest(digest_key::drawn(draw)) {}
  explicit value_key(const seed& source) noexcept
      : value_key(generator{source, stream_id::value_hash}) {}

  /// Drawn once, so that all hash<T> objects without a seed of their own agree.
  static const value_key& of_process() {
    static const value_key key{seed::random()};
    return key;
  }

  finisher finish;
  digest_key digest;
};

/// Compresses a T to a word. `argument` is what a call takes. Naming a T here asks nothing of it,
/// so it may still be incomplete.
template <class T>
class digester {
 public:
  using argument = const T&;
  explicit digester(const digest_key& key) noexcept : key_(key) {}

  [[nodiscard]] std::uint64_t digest(const T& value) const {
    word_polynomial polynomial{key_};
    detail::encode(polynomial, value);
    return polynomial.digest();
  }

 private:
  digest_key key_;
};

template <word_like T>
class digester<T> {
 public:
  using argument = T;
  explicit digester(const digest_key& /*key*/) noexcept {}
  [[nodiscard]] static std::uint64_t digest(T value) noexcept { return word_of(value); }
};

template <string_like T>
class digester<T> {
 public:
  using argument = std::basic_string_view<typename T::value_type>;
  explicit digester(const digest_key& key) noexcept : key_(key) {}

  [[nodiscard, gnu::always_inline]] std::uint64_t digest(argument text) const noexcept {
    return string_digest(key_, range_bytes(text));
  }

 private:
  digest_key key_;
};

template <class T>
struct transparency {};

template <string_like T>
struct transparency<T> {
  using is_transparent = void;
};

/// Containers scramble every hash value with a seed of their own, so they skip the finish of
/// hash<T>. A class derived from it, or a specialisation, is called like any other hash.
struct hash_access {
  template <class Hash>
  static constexpr bool is_own() {
    return requires { requires std::is_same_v<typename Hash::self, Hash>; };
  }

  template <class Hash, class Key>
  [[gnu::always_inline]] static std::uint64_t digest(const Hash& function, const Key& key) {
    if constexpr (is_own<Hash>()) {
      return function.digester_.digest(key);
    } else {
      return static_cast<std::uint64_t>(function(key));
    }
  }
};

}  // namespace hashbound::detail
