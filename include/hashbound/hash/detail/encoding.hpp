#pragma once

// Writes a value as words and byte strings. Equal values give equal sequences. Whatever has a
// varying size ends with that size, so a sequence can be read back from its end, and different
// values of one type give different sequences.

#include <bit>
#include <chrono>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/hash/detail/ignored_members.hpp>
#include <hashbound/hash/detail/inherited_fields.hpp>

namespace hashbound::detail {

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;
template <class... Arguments, template <class...> class Template>
inline constexpr bool is_instance<Template<Arguments...>, Template> = true;

/// Makes a call that needs a user's conversion ambiguous. Else a field that converts to its owner
/// would be hashed as that owner, without end.
struct any_argument {
  template <class T>
  any_argument(const T&);
};
void hash_fields(any_argument) = delete;

template <class T>
concept has_fields = requires(const T& value) {
  hash_fields(value);
};

/// Values that are unequal may have the same fields, as hash_fields is that of a base.
template <class T>
concept outgrows_fields =
    has_fields<T> && lineage::adds_members<T> && !lineage::equality_ignores_added_members<T>;

__extension__ using int128 = __int128;

template <class T>
concept integer_like = std::is_integral_v<T> || std::is_enum_v<T> || std::same_as<T, uint128> ||
    std::same_as<T, int128>;

template <class T>
concept word_like = (integer_like<T> || std::is_floating_point_v<T> ||
                     std::is_pointer_v<T>)&&sizeof(T) <= 8 &&
                    !has_fields<T>;

/// Other character traits mean another equality.
template <class T>
concept string_like =
    (is_instance<T, std::basic_string> || is_instance<T, std::basic_string_view>)&&!has_fields<T> &&
    std::same_as<typename T::traits_type, std::char_traits<typename T::value_type>>;

template <class T>
concept has_standard_hash = requires(const T& value) {
  { std::hash<T>{}(value) } -> std::convertible_to<std::uint64_t>;
};

/// A range whose equality is that of its elements in order.
template <class T>
concept sequence = std::ranges::input_range<const T> && !requires {
  typename T::hasher;
}
&&!requires { typename T::traits_type; };

template <class T>
concept integer_array = sequence<T> && std::ranges::contiguous_range<const T> &&
    std::ranges::sized_range<const T> && integer_like<std::ranges::range_value_t<const T>> &&
    !has_fields<std::ranges::range_value_t<const T>>;

/// A different word for each different value.
template <word_like T>
std::uint64_t word_of(T value) noexcept {
  if constexpr (std::is_floating_point_v<T>) {
    return value == 0 ? 0 : std::bit_cast<std::uint64_t>(static_cast<double>(value));
  } else if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<std::uintptr_t>(value);
  } else {
    return static_cast<std::uint64_t>(value);
  }
}

template <class Range>
std::string_view range_bytes(const Range& range) noexcept {
  const auto* data = std::ranges::data(range);
  return {reinterpret_cast<const char*>(data), std::ranges::size(range) * sizeof *data};
}

/// The bytes of a 16-byte scalar that take part in its value.
template <class T>
uint128 wide_word_of(T value) noexcept {
  uint128 bits = 0;
  constexpr bool padded = std::is_floating_point_v<T> && std::numeric_limits<T>::digits == 64;
  if (value != T{}) std::memcpy(&bits, &value, padded ? 10 : sizeof bits);
  return bits;
}

template <class Sink, class T>
void encode(Sink& sink, const T& value);

/// Standard wrappers are taken apart, because std::hash promises nothing of them.
template <class T>
concept wrapper = is_instance<T, std::pair> || is_instance<T, std::tuple> ||
    is_instance<T, std::optional> || is_instance<T, std::variant> ||
    is_instance<T, std::chrono::duration> || is_instance<T, std::chrono::time_point>;

template <class Sink, wrapper T>
void encode_wrapper(Sink& sink, const T& value) {
  if constexpr (is_instance<T, std::optional>) {
    if (value) detail::encode(sink, *value);
    sink.add(std::uint64_t{value.has_value()});
  } else if constexpr (is_instance<T, std::variant>) {
    if (!value.valueless_by_exception()) {
      std::visit([&sink](const auto& held) { detail::encode(sink, held); }, value);
    }
    sink.add(value.index());
  } else if constexpr (is_instance<T, std::chrono::duration>) {
    detail::encode(sink, value.count());
  } else if constexpr (is_instance<T, std::chrono::time_point>) {
    detail::encode(sink, value.time_since_epoch());
  } else {
    std::apply([&sink](const auto&... fields) { (detail::encode(sink, fields), ...); }, value);
  }
}

template <class Sink, class T>
void encode(Sink& sink, const T& value) {
  if constexpr (outgrows_fields<T>) {
    static_assert(
        has_standard_hash<T>,
        "This type adds members to a base class and inherits its hash_fields, so "
        "hashbound::hash would ignore them. Give the type its own, which returns all that "
        "is compared: `friend auto hash_fields(const T& x) { return std::tie(x.a, x.b); }`.");
    if constexpr (has_standard_hash<T>) sink.add(std::uint64_t{std::hash<T>{}(value)});
  } else if constexpr (has_fields<T>) {
    if constexpr (lineage::adds_members<T>) warn_of_ignored_members<T>();
    detail::encode(sink, hash_fields(value));
  } else if constexpr (word_like<T>) {
    sink.add(word_of(value));
  } else if constexpr (integer_like<T> || std::is_floating_point_v<T>) {
    sink.add(low_half(wide_word_of(value)));
    sink.add(high_half(wide_word_of(value)));
  } else if constexpr (wrapper<T>) {
    encode_wrapper(sink, value);
  } else if constexpr (string_like<T> || (integer_array<T> && !has_standard_hash<T>)) {
    sink.add(range_bytes(value));
  } else if constexpr (has_standard_hash<T> && !is_instance<T, std::vector>) {
    sink.add(std::uint64_t{std::hash<T>{}(value)});
  } else {
    static_assert(sequence<T>,
                  "hashbound::hash cannot hash this type. Give it a function such as "
                  "`friend auto hash_fields(const T& x) { return std::tie(x.a, x.b); }`.");
    std::uint64_t count = 0;
    for (const std::ranges::range_value_t<const T>& element : value) {
      detail::encode(sink, element);
      ++count;
    }
    sink.add(count);
  }
}

}  // namespace hashbound::detail
