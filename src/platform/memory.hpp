#pragma once

#include <cstddef>
#include <cstdint>

namespace hashbound::detail::platform {

/// Fresh pages to read and write, or null if there are none.
void* map_memory(std::size_t bytes) noexcept;
/// Gives back whole pages of any mapping.
void unmap(void* start, std::size_t bytes) noexcept;

/// How many the calling thread has taken so far, or the process on a system that cannot tell.
std::uint64_t page_faults() noexcept;

/// The memory that this process may use: the least of the machine's, its control groups' and its
/// resource limits.
std::uint64_t memory_limit();

}  // namespace hashbound::detail::platform
