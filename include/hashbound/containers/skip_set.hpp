#pragma once

#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <type_traits>

#include <hashbound/containers/detail/deduction.hpp>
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
  skip_set() = default;
  skip_set(std::initializer_list<Key> values) : skip_set::ordered_container(values) {}

  skip_set& operator=(std::initializer_list<Key> values) {
    this->assign(values);
    return *this;
  }

  friend void swap(skip_set& a, skip_set& b) noexcept(noexcept(a.swap(b))) { a.swap(b); }
};

// NOLINTBEGIN(modernize-use-transparent-functors): these are the defaults of the class.
template <detail::readable Input, class... Rest, class Key = std::iter_value_t<Input>>
skip_set(Input, Input, Rest...) -> skip_set<Key, detail::first_function<std::less<Key>, Rest...>,
                                            detail::set_allocator<Key, Rest...>>;
template <class Key, class... Rest>
skip_set(std::initializer_list<Key>, Rest...)
    -> skip_set<Key, detail::first_function<std::less<Key>, Rest...>,
                detail::set_allocator<Key, Rest...>>;
template <class Key, class Less, class Allocator>
skip_set(skip_set<Key, Less, Allocator>, std::type_identity_t<Allocator>)
    -> skip_set<Key, Less, Allocator>;
// NOLINTEND(modernize-use-transparent-functors)

}  // namespace hashbound
