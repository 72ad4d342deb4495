#pragma once

// IEEE 754's numbers of 16 bits, which NumPy calls float16.

#include <bit>
#include <cstdint>

namespace hashbound::detail {

inline float float_of_half(std::uint16_t half) noexcept {
  const std::uint32_t size = half & 0x7fffU;
  const std::uint32_t normal = ((size << 13) + (112U << 23)) | (size >= 0x7c00 ? 0x7f800000U : 0);
  const auto small = std::bit_cast<std::uint32_t>(static_cast<float>(size) * 0x1p-24F);
  return std::bit_cast<float>((size < 0x400 ? small : normal) | (half & 0x8000U) << 16);
}

/// Requires a finite number that float_of_half() can give.
inline std::uint16_t half_of_float(float number) noexcept {
  const auto bits = std::bit_cast<std::uint32_t>(number);
  const std::uint32_t size = bits & 0x7fffffffU;
  const std::uint32_t half = size < 113U << 23
                                 ? static_cast<std::uint32_t>(std::bit_cast<float>(size) * 0x1p24F)
                                 : (size - (112U << 23)) >> 13;
  return static_cast<std::uint16_t>(half | (bits >> 16 & 0x8000U));
}

}  // namespace hashbound::detail
