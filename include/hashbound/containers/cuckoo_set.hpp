#pragma once

#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>

#include <hashbound/containers/detail/cuckoo_table.hpp>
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
  using cuckoo_set::hashed_container::operator=;
  cuckoo_set() = default;
  cuckoo_set(std::initializer_list<Key> values) : cuckoo_set::hashed_container(values) {}

  friend void swap(cuckoo_set& a, cuckoo_set& b) noexcept(noexcept(a.swap(b))) { a.swap(b); }
};

template <std::input_iterator Input>
cuckoo_set(Input, Input) -> cuckoo_set<std::iter_value_t<Input>>;

}  // namespace hashbound
