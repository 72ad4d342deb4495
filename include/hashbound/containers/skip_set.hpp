#pragma once

#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>

#include <hashbound/containers/detail/ordered_container.hpp>
#include <hashbound/containers/detail/skip_list.hpp>

namespace hashbound {

/// The keys of a skip_map alone, with its guarantees, rank() and select(), and the interface of
/// std::set.
template <class Key, class Less = std::less<Key>, class Allocator = std::allocator<Key>>
class skip_set : public detail::ordered_container<
                     detail::skip_list<detail::set_element<Key>, Less, Allocator>> {
 public:
  using skip_set::ordered_container::ordered_container;
  using skip_set::ordered_container::operator=;
  skip_set() = default;
  skip_set(std::initializer_list<Key> values) : skip_set::ordered_container(values) {}

  friend void swap(skip_set& a, skip_set& b) noexcept(noexcept(a.swap(b))) { a.swap(b); }
};

template <std::input_iterator Input>
skip_set(Input, Input) -> skip_set<std::iter_value_t<Input>>;

}  // namespace hashbound
