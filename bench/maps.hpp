#pragma once

// The flat maps that the container suites compare, each with its own default hash.

#include <absl/container/flat_hash_map.h>
#include <boost/unordered/unordered_flat_map.hpp>
#include <cstddef>
#include <libcuckoo/cuckoohash_map.hh>
#include <memory>

#include <hashbound/containers/cuckoo_map.hpp>

#include "map_workload.hpp"

namespace bench {

inline std::size_t allocated_bytes = 0;

/// A table of ours that has this allocator does not ask for huge pages.
template <class T>
struct counting_allocator {
  using value_type = T;

  counting_allocator() = default;
  template <class Other>
  counting_allocator(const counting_allocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    allocated_bytes += count * sizeof(T);
    return std::allocator<T>{}.allocate(count);
  }
  void deallocate(T* array, std::size_t count) {
    allocated_bytes -= count * sizeof(T);
    std::allocator<T>{}.deallocate(array, count);
  }

  friend bool operator==(counting_allocator, counting_allocator) = default;
};

template <template <class...> class Map, class Key>
using counted = Map<Key, word, typename Map<Key, word>::hasher, typename Map<Key, word>::key_equal,
                    counting_allocator<std::pair<const Key, word>>>;

template <class Key>
struct libcuckoo_owner {
  libcuckoo::cuckoohash_map<Key, word> table{16};
};

/// libcuckoo at its fastest for one thread: locked once, and used through that view.
template <class Key>
struct libcuckoo_map : libcuckoo_owner<Key>, libcuckoo::cuckoohash_map<Key, word>::locked_table {
  libcuckoo_map() : libcuckoo_map::locked_table(this->table.lock_table()) {}

  auto try_emplace(const Key& key, word value) { return this->insert(key, value); }
};

}  // namespace bench
