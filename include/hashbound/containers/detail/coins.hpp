#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include <hashbound/core/detail/generator.hpp>
#include <hashbound/core/seed.hpp>

namespace hashbound::detail {

/// Fair coins, in less room than a generator takes.
class coins {
 public:
  /// Draws a random seed at the first toss.
  coins() = default;
  explicit coins(const seed& source) noexcept : next_seed_(source) {}

  /// Tosses until the first tail, or until `most` heads, and returns the number of heads.
  std::size_t run_of_heads(std::size_t most) {
    std::size_t heads = 0;
    while (heads < most && toss()) ++heads;
    return heads;
  }

 private:
  bool toss() {
    if (bits_ == 1) [[unlikely]]
      refill();
    const bool head = (bits_ & 1) != 0;
    bits_ >>= 1;
    return head;
  }

  [[gnu::noinline]] void refill() {
    generator draw{next_seed_ ? *next_seed_ : quick_random_seed(), stream_id::container};
    next_seed_ = draw_seed(draw);
    bits_ = draw() | std::uint64_t{1} << 63;
  }

  std::optional<seed> next_seed_;
  /// The coins not yet used, below a 1.
  std::uint64_t bits_ = 1;
};

}  // namespace hashbound::detail
