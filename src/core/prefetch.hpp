#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace hashbound::detail {

/// Starts to fetch up to 4 KiB from memory. The processor's own prefetcher takes over from there.
template <class T>
[[gnu::always_inline]] inline void prefetch_start(std::span<T> all) noexcept {
  const auto bytes = std::as_bytes(all).first(std::min<std::size_t>(all.size_bytes(), 4096));
  for (std::size_t at = 0; at < bytes.size(); at += 64) __builtin_prefetch(&bytes[at]);
  if (!bytes.empty()) __builtin_prefetch(&bytes.back());
}

}  // namespace hashbound::detail
