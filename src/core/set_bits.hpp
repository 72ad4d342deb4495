#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

namespace hashbound::detail {

/// The places of a word's set bits, lowest first, for a loop to go through.
struct set_bits {
  [[nodiscard]] set_bits begin() const noexcept { return *this; }
  static set_bits end() noexcept { return {0}; }
  bool operator==(const set_bits&) const = default;
  std::size_t operator*() const noexcept {
    return static_cast<std::size_t>(std::countr_zero(left));
  }
  void operator++() noexcept { left &= left - 1; }

  std::uint64_t left;
};

}  // namespace hashbound::detail
