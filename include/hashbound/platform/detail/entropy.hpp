#pragma once

// Inline, since the containers need no library.

#include <sys/types.h>
// macOS wants that one first.
#include <sys/random.h>

#include <cstddef>
#include <cstdio>

namespace hashbound::detail::platform {

/// Fills at most 256 bytes with the system's randomness. False if it has none to give.
inline bool draw_entropy(void* target, std::size_t bytes) noexcept {
  // The call needs no /dev, and the device serves where an old kernel or a filter refuses the call.
#if defined(__APPLE__)
  if (getentropy(target, bytes) == 0) return true;
#else
  if (getrandom(target, bytes, 0) == static_cast<ssize_t>(bytes)) return true;
#endif
  std::FILE* device = std::fopen("/dev/urandom", "rbe");
  if (device == nullptr) return false;
  const bool is_full = std::fread(target, 1, bytes, device) == bytes;
  return std::fclose(device) == 0 && is_full;
}

}  // namespace hashbound::detail::platform
