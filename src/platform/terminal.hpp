#pragma once

#include <cstddef>

namespace hashbound::detail::platform {

/// The columns that a character takes in a terminal, or 1 if the system does not know.
std::size_t terminal_width(char32_t character) noexcept;

}  // namespace hashbound::detail::platform
