#pragma once

// The limits that Linux's control groups put on this process, as in a container.

#include <cstdint>
#include <optional>

namespace hashbound::detail::platform {

/// In bytes: the least of all the groups that the process is in, and of those above them.
std::optional<std::uint64_t> memory_quota();

}  // namespace hashbound::detail::platform
