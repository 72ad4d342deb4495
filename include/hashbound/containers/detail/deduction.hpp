#pragma once

// What constructors and deduction guides make of their arguments.

#include <cstddef>
#include <iterator>
#include <memory>
#include <tuple>
#include <type_traits>
#include <utility>

#include <hashbound/core/detail/language.hpp>

namespace hashbound::detail {

/// All that reading a range takes. std::input_iterator would refuse iterators that the standard
/// containers accept, such as one whose * is not const.
template <class Input, class End = Input>
concept readable_until = requires(Input& from, End& to) {
  *from;
  ++from;
  from != to;
};

template <class Input>
concept readable = readable_until<Input>;

/// As std::vector tells it.
template <class Input>
concept rereadable = std::is_convertible_v<typename std::iterator_traits<Input>::iterator_category,
                                           std::forward_iterator_tag>;

template <class Input>
using key_from = std::remove_const_t<typename std::iter_value_t<Input>::first_type>;
template <class Input>
using mapped_from = typename std::iter_value_t<Input>::second_type;

template <class T>
concept allocator_like = requires(T& allocator) {
  typename T::value_type;
  allocator.allocate(std::size_t{});
};

template <class T>
concept function_like = !allocator_like<T> && !std::is_convertible_v<T, std::size_t>;

template <bool Wanted, class T>
using tuple_if = std::conditional_t<Wanted, std::tuple<T>, std::tuple<>>;

template <std::size_t Index, class... Tuples>
using joined_element =
    std::tuple_element_t<Index, decltype(std::tuple_cat(std::declval<Tuples>()...))>;

/// The hash or the comparison among the arguments that follow a constructor's elements.
template <class Default, class... Rest>
using first_function =
    joined_element<0, tuple_if<function_like<Rest>, Rest>..., std::tuple<Default>>;

/// The equality among them.
template <class Default, class... Rest>
using second_function =
    joined_element<1, tuple_if<function_like<Rest>, Rest>..., std::tuple<Default, Default>>;

template <class Value, class... Rest>
using set_allocator =
    joined_element<0, tuple_if<allocator_like<Rest>, Rest>..., std::tuple<std::allocator<Value>>>;

template <class Key, class Mapped, class... Rest>
using map_allocator = set_allocator<std::pair<const Key, Mapped>, Rest...>;

}  // namespace hashbound::detail
