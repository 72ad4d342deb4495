#pragma once

// The limits that Linux's control groups put on this process, as in a container. Each is the least
// of those of the groups that the process is in and of all above them, in versions 1 and 2.
// /proc and the groups' folders are looked for under `root`.

#include <cstdint>
#include <filesystem>
#include <optional>

namespace hashbound::detail::platform {

/// In bytes.
std::optional<std::uint64_t> memory_quota(const std::filesystem::path& root = "/");

/// How many processors the granted time keeps busy, rounded up, and at least 1.
std::optional<std::uint64_t> processor_quota(const std::filesystem::path& root = "/");

}  // namespace hashbound::detail::platform
