#pragma once

// A non-decreasing list of slots in about 12 bits each, with constant-time access: Elias-Fano
// coding in blocks of 32 values, each with a width of its own so that its upper bits fill one word.

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace hashbound::detail {

/// Requires values below 2^48.
std::string encode_hole_list(std::span<const std::uint64_t> values);

/// Value number `index`. Stays inside `list` whatever that holds, and returns no_slot where it
/// would have to leave it.
std::uint64_t hole_list_at(std::string_view list, std::uint64_t index) noexcept;

}  // namespace hashbound::detail
