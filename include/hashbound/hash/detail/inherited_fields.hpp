#pragma once

// A call of hash_fields also finds the function of a base class, which knows nothing of the members
// that the derived class adds. These concepts tell when that may matter.

#include <array>
#include <concepts>
#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

namespace hashbound::detail {

/// These overloads lose to a function that is written for T, and beat one for a base of T.
namespace rivals {

struct winner {};
template <class T>
winner hash_fields(T&&);
template <class T>
winner operator==(const T&, const T&);

template <class T>
concept inherits_fields = std::is_class_v<T> && requires(const T& value) {
  { hash_fields(value) } -> std::same_as<winner>;
};

template <class T>
concept has_own_equality = !requires(const T& value) {
  { value == value } -> std::same_as<winner>;
};

}  // namespace rivals

/// Finds out which base a function takes, by passing it something that converts only to some.
namespace lineage {

template <class T, std::size_t Bytes>
struct followed {
  [[no_unique_address]] T value;
  std::array<char, Bytes> tail;
};

/// Sizes alone would miss a member that stands in the padding at the end of Base.
template <class T, class Base, std::size_t... Bytes>
constexpr bool ends_alike(std::index_sequence<Bytes...> /*counts*/) {
  return ((sizeof(followed<T, Bytes + 1>) == sizeof(followed<Base, Bytes + 1>)) && ...);
}

template <class Base, class T>
concept has_all_members =
    std::is_base_of_v<Base, T> && !std::is_abstract_v<Base> && !std::is_abstract_v<T> &&
    ends_alike<T, Base>(std::make_index_sequence<alignof(T)>{});

/// A mixin casts itself to the derived class that is among its arguments.
template <class Base, class T>
inline constexpr bool casts_down = false;
template <template <class...> class Mixin, class... Arguments, class T>
inline constexpr bool casts_down<Mixin<Arguments...>, T> = (has_all_members<Arguments, T> || ...);

template <class Base, class T>
concept covers = has_all_members<Base, T> ||(std::is_empty_v<Base>&& casts_down<Base, T>);

/// In a standard-layout class, one class of the lineage has all the members. It is the one that
/// hash_fields takes, unless that returns nothing.
template <class T>
concept is_flat = std::is_standard_layout_v<T> &&
    (std::is_empty_v<T> ||
     !std::is_same_v<decltype(hash_fields(std::declval<const T&>())), std::tuple<>>);

template <class T, class Part>
struct covering_base {
  template <class Base>
  requires std::is_base_of_v<Base, T> &&(std::is_base_of_v<Part, Base> || covers<Base, Part>)
  operator const Base&() const;
};

/// Whether Part, which is T or a base of it, has members beyond the class that T's hash_fields
/// takes.
template <class T, class Part = T>
concept adds_members =
    rivals::inherits_fields<Part> && !is_flat<Part> && !requires(covering_base<T, Part> base) {
  hash_fields(base);
};

template <class T>
struct base_with_added_members {
  template <class Base>
  requires std::is_base_of_v<Base, T> && adds_members<T, Base>
  operator const Base&() const;
};

template <class Left, class Right>
concept comparable = requires(const Left& left, const Right& right) {
  left == right;
};

/// Whether == is that of a base which hash_fields covers.
template <class T>
concept equality_ignores_added_members =
    !rivals::has_own_equality<T> && comparable<T, T> && !comparable<T, base_with_added_members<T>>;

}  // namespace lineage

}  // namespace hashbound::detail
