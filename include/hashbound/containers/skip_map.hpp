#pragma once

#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <type_traits>
#include <utility>

#include <hashbound/containers/detail/deduction.hpp>
#include <hashbound/containers/detail/map_interface.hpp>
#include <hashbound/containers/detail/ordered_container.hpp>
#include <hashbound/containers/detail/skip_list.hpp>

namespace hashbound {

/// An ordered map on a skip list. It has the interface of std::map, less nodes, and adds rank(),
/// select(), a constructor from a seed and shape().
///
/// References, pointers and iterators to an element stay valid until it is erased. The memory of
/// erased elements is reused, and is freed by clear().
///
/// Guarantee (proved, docs/containers.md): whatever the keys and their order, the expected height
/// is at most log2 n + 2, and a search takes at most 2 log2 n + 5 steps on average. Finding,
/// inserting, erasing, rank and select each take O(log n) expected time; hints do not help.
/// If an insertion throws, the map keeps its elements.
template <class Key, class Mapped, class Less = std::less<Key>,
          class Allocator = std::allocator<std::pair<const Key, Mapped>>>
class skip_map : public detail::map_interface<detail::ordered_container<
                     detail::skip_list<detail::map_element<Key, Mapped>, Less, Allocator>>> {
 public:
  using skip_map::map_interface::map_interface;
  using skip_map::map_interface::operator=;
  skip_map() = default;
  skip_map(std::initializer_list<std::pair<const Key, Mapped>> values)
      : skip_map::map_interface(values) {}

  friend void swap(skip_map& a, skip_map& b) noexcept(noexcept(a.swap(b))) { a.swap(b); }
};

template <std::input_iterator Input>
skip_map(Input, Input) -> skip_map<detail::key_from<Input>, detail::mapped_from<Input>>;
template <class Key, class Mapped>
skip_map(std::initializer_list<std::pair<Key, Mapped>>)
    -> skip_map<std::remove_const_t<Key>, Mapped>;

}  // namespace hashbound
