#pragma once

#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <type_traits>

#include <hashbound/containers/detail/cuckoo_table.hpp>
#include <hashbound/containers/detail/deduction.hpp>
#include <hashbound/containers/detail/hashed_container.hpp>
#include <hashbound/hash/hash.hpp>

namespace hashbound {

/// The keys of a cuckoo_map alone, with its guarantees and the interface of std::unordered_set.
///
/// ANY INSERTION MAY MOVE ELEMENTS, and so invalidates all references, pointers and iterators.
template <class Key, class Hash = hash<Key>, class Equal = std::equal_to<Key>,
          class Allocator = std::allocator<Key>>
class cuckoo_set : public detail::hashed_container<
                       detail::cuckoo_table<detail::set_element<Key>, Hash, Equal, Allocator>> {
 public:
  using cuckoo_set::hashed_container::hashed_container;
  cuckoo_set() = default;
  cuckoo_set(std::initializer_list<Key> values) : cuckoo_set::hashed_container(values) {}

  cuckoo_set& operator=(std::initializer_list<Key> values) {
    this->assign(values);
    return *this;
  }

  friend void swap(cuckoo_set& a, cuckoo_set& b) noexcept(noexcept(a.swap(b))) { a.swap(b); }
};

// NOLINTBEGIN(modernize-use-transparent-functors): these are the defaults of the class.
template <detail::readable Input, class... Rest, class Key = std::iter_value_t<Input>>
cuckoo_set(Input, Input, Rest...)
    -> cuckoo_set<Key, detail::first_function<hash<Key>, Rest...>,
                  detail::second_function<std::equal_to<Key>, Rest...>,
                  detail::set_allocator<Key, Rest...>>;
template <class Key, class... Rest>
cuckoo_set(std::initializer_list<Key>, Rest...)
    -> cuckoo_set<Key, detail::first_function<hash<Key>, Rest...>,
                  detail::second_function<std::equal_to<Key>, Rest...>,
                  detail::set_allocator<Key, Rest...>>;
template <class Key, class Hash, class Equal, class Allocator>
cuckoo_set(cuckoo_set<Key, Hash, Equal, Allocator>, std::type_identity_t<Allocator>)
    -> cuckoo_set<Key, Hash, Equal, Allocator>;
// NOLINTEND(modernize-use-transparent-functors)

}  // namespace hashbound
