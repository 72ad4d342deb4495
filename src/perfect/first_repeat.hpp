#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"

namespace hashbound::detail {

[[noreturn]] inline void throw_repeat(const std::string& key, std::uint64_t first,
                                      std::uint64_t second) {
  throw duplicate_key_error{"the key " + in_quotes(key) + " is repeated, at positions " +
                                std::to_string(first) + " and " + std::to_string(second),
                            key, first, second};
}

/// Of the repeats that a build meets in hash order, keeps the one that comes first in the input.
/// So the error does not depend on the seed.
class first_repeat {
 public:
  void offer(std::string_view key, std::uint64_t first, std::uint64_t second) {
    if (second >= second_) return;
    key_ = key;
    first_ = first;
    second_ = second;
  }

  void offer(const first_repeat& other) { offer(other.key_, other.first_, other.second_); }

  [[nodiscard]] bool found() const noexcept { return second_ != none; }

  void throw_if_found() const {
    if (found()) throw_repeat(key_, first_, second_);
  }

 private:
  static constexpr std::uint64_t none = ~std::uint64_t{0};

  std::string key_;
  std::uint64_t first_ = none;
  std::uint64_t second_ = none;
};

}  // namespace hashbound::detail
