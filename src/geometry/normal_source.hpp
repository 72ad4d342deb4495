#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

#include <hashbound/core/detail/modular.hpp>

namespace hashbound::detail {

/// Standard normal numbers, by Box-Muller. A copy goes on to give the same numbers.
class normal_source {
 public:
  explicit normal_source(const generator& draw) noexcept : draw_(draw) {}

  double operator()() noexcept {
    has_spare_ = !has_spare_;
    if (!has_spare_) return spare_;
    const double length = std::sqrt(-2 * std::log(draw_unit(draw_)));
    const double angle = 2 * std::numbers::pi * draw_unit(draw_);
    spare_ = length * std::sin(angle);
    return length * std::cos(angle);
  }

  /// Passes over `count` numbers, most of them without working them out.
  void skip(std::size_t count) noexcept {
    for (; count >= 2 + (has_spare_ ? 1U : 0U); count -= 2) {
      draw_();
      draw_();
    }
    // A spare from before the skipped pairs is stale, and is among those that are dropped here.
    for (; count != 0; --count) (*this)();
  }

  /// What is left of the generator.
  [[nodiscard]] const generator& rest() const noexcept { return draw_; }

 private:
  generator draw_;
  double spare_ = 0;
  bool has_spare_ = false;
};

}  // namespace hashbound::detail
