#pragma once

#include <cstddef>

#include <hashbound/core/detail/language.hpp>

namespace hashbound {

/// How a container stands, from its shape(). Finding this out visits every element.
struct container_shape {
  /// Elements for each slot, chain or link.
  double load = 0;
  /// The most elements that one lookup can meet in one bucket or chain. In a skip list, the most
  /// steps on the way to an element.
  std::size_t longest_chain = 0;
  /// The height of a skip list; 2 for an fks_map; else 1.
  std::size_t levels = 1;
  /// How often a hash function had to be drawn again. Growth does not count.
  std::size_t rebuilds = 0;
  /// Held from the allocator. What the elements allocate themselves does not count.
  std::size_t bytes = 0;
};

}  // namespace hashbound
