#pragma once

#include <cstddef>
#include <cstring>
#include <type_traits>

namespace hashbound::detail {

/// Copies `width` bytes from source(i) to target(i), for each i below `count`. The usual widths are
/// single moves.
template <class Target, class Source>
void copy_cells(std::size_t count, std::size_t width, Target target, Source source) {
  const auto copy = [&](auto bytes) {
    for (std::size_t at = 0; at < count; ++at) std::memcpy(target(at), source(at), bytes);
  };
  switch (width) {
    case 0:
      return;
    case 1:
      return copy(std::integral_constant<std::size_t, 1>{});
    case 2:
      return copy(std::integral_constant<std::size_t, 2>{});
    case 4:
      return copy(std::integral_constant<std::size_t, 4>{});
    case 8:
      return copy(std::integral_constant<std::size_t, 8>{});
    case 16:
      return copy(std::integral_constant<std::size_t, 16>{});
    default:
      return copy(width);
  }
}

}  // namespace hashbound::detail
