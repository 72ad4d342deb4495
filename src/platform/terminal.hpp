#pragma once

#include <cstddef>

#include "platform/files.hpp"

namespace hashbound::detail::platform {

/// The columns that a character takes in a terminal, or 1 if the system does not know.
std::size_t terminal_width(char32_t character) noexcept;

/// How many fit on a line by now, or 0 if the terminal does not say.
std::size_t terminal_columns(handle terminal) noexcept;

}  // namespace hashbound::detail::platform
