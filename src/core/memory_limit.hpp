#pragma once

#include <cstdint>

namespace hashbound::detail {

/// The memory that this process may use: the least of the machine's, its control groups' and its
/// resource limits.
std::uint64_t memory_limit();

}  // namespace hashbound::detail
