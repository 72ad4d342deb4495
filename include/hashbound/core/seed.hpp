#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>

#include <hashbound/core/detail/fail.hpp>
#include <hashbound/platform/detail/entropy.hpp>

namespace hashbound {

/// The 256 bits from which a structure draws all its random choices.
///
/// One seed gives the same choices on every platform. Every bound in this library assumes that
/// the input does not depend on the seed.
class seed {
 public:
  /// A reproducible seed.
  constexpr explicit seed(std::uint64_t number) noexcept : words_{number, 0, 0, 0} {}

  /// Restores a seed from its words().
  constexpr explicit seed(const std::array<std::uint64_t, 4>& words) noexcept : words_(words) {}

  /// 256 bits from the operating system. Throws std::runtime_error if it has none to give.
  [[nodiscard]] static seed random() {
    std::array<std::uint64_t, 4> words{};
    if (!detail::platform::draw_entropy(words.data(), sizeof words))
      detail::fail<std::runtime_error>("the system gives no random bits: name a seed");
    return seed{words};
  }

  [[nodiscard]] constexpr const std::array<std::uint64_t, 4>& words() const noexcept {
    return words_;
  }

  friend constexpr bool operator==(const seed&, const seed&) = default;

 private:
  std::array<std::uint64_t, 4> words_;
};

}  // namespace hashbound
