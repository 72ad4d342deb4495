#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

/// memcpy without the call for the sizes that most keys and values have. Returns the copy's end.
[[gnu::always_inline]] inline char* copy_bytes(char* target, std::string_view bytes) noexcept {
  const char* source = bytes.data();
  const std::size_t size = bytes.size();
  if (size - 8 <= 24) {
    const std::size_t step = cover_step(size);
    for (const std::size_t at : {std::size_t{0}, step, size - 8 - step, size - 8}) {
      store(target + at, load<std::uint64_t>(source + at));
    }
  } else if (size - 4 < 4) {
    store(target, load<std::uint32_t>(source));
    store(target + size - 4, load<std::uint32_t>(source + size - 4));
  } else if (size != 0) {
    std::memcpy(target, source, size);
  }
  return target + size;
}

}  // namespace hashbound::detail
