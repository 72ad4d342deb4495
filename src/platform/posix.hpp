#pragma once

// What the posix_*.cpp files, which every system compiles, share with the file of one system:
// linux.cpp, or plain.cpp for any other.

#include <cerrno>
#include <cstdint>
#include <optional>
#include <string_view>
#include <system_error>

namespace hashbound::detail::platform {

/// errno, if a call has failed.
inline std::error_code failure_if(bool failed) noexcept {
  return failed ? std::error_code{errno, std::generic_category()} : std::error_code{};
}

/// madvise for the pages that hold these bytes. A lookup leaves its caller's errno alone.
bool give_advice(std::string_view bytes, int advice) noexcept;

/// Whom getrusage counts for: the calling thread, or where the system cannot tell, the process.
int narrowest_usage() noexcept;

/// A limit on the memory that POSIX does not know of.
std::optional<std::uint64_t> further_memory_limit();

}  // namespace hashbound::detail::platform
