#pragma once

#include <array>
#include <cstdint>
#include <random>

#include <hashbound/core/detail/language.hpp>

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

  /// 256 bits from the operating system.
  [[nodiscard]] static seed random() {
    std::random_device system{"/dev/urandom"};
    std::array<std::uint64_t, 4> words{};
    for (std::uint64_t& word : words) {
      word = system();
      word = word << 32 | system();
    }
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
