#pragma once

#include <cstdint>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail {

/// The high half of (a x + b) mod 2^128: the values of two different keys are independent and
/// uniform (docs/families.md).
class affine_hash {
 public:
  affine_hash() = default;
  explicit affine_hash(generator draw) noexcept { redraw(draw); }

  void redraw(generator& draw) noexcept {
    a_ = draw.wide();
    b_ = draw.wide();
  }

  std::uint64_t operator()(std::uint64_t key) const noexcept { return high_half(a_ * key + b_); }

  /// A value below `range`. Two keys collide with probability below 1 / range + 2^-64.
  [[nodiscard]] std::uint64_t below(std::uint64_t range, std::uint64_t key) const noexcept {
    return multiply_high((*this)(key), range);
  }

 private:
  uint128 a_ = 0;
  uint128 b_ = 0;
};

}  // namespace hashbound::detail
