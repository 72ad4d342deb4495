#pragma once

#include <charconv>
#include <string_view>

namespace hashbound::detail {

/// std::from_chars in its general format, also where the standard library lacks it.
std::from_chars_result read_real(std::string_view text, double& value) noexcept;
std::from_chars_result read_real(std::string_view text, float& value) noexcept;

}  // namespace hashbound::detail
