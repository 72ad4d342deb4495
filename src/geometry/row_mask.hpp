#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/set_bits.hpp"
#include "geometry/code_kernels.hpp"

namespace hashbound::detail {

/// The rows that a search may return.
class row_mask {
 public:
  /// Those whose byte is not 0, and which `wider` has too, if there is one.
  explicit row_mask(std::span<const std::uint8_t> allowed, const row_mask* wider = nullptr)
      : words_(allowed.size() / 64 + 1) {
    const auto pack = best_code_kernels().pack_bits;
    std::array<std::uint8_t, 64> last{};
    std::ranges::copy(allowed.last(allowed.size() % 64), last.begin());
    count_ = pack(allowed.data(), words_.size() - 1, words_.data()) +
             pack(last.data(), 1, &words_.back());
    for (std::size_t at = 0; wider != nullptr && at < words_.size(); ++at) {
      count_ -= static_cast<std::size_t>(std::popcount(words_[at] & ~wider->words_[at]));
      words_[at] &= wider->words_[at];
    }
  }

  bool operator==(const row_mask&) const = default;

  [[nodiscard]] std::size_t count() const noexcept { return count_; }
  [[nodiscard]] bool has(std::size_t row) const noexcept {
    return (words_[row / 64] >> row % 64 & 1) != 0;
  }

  /// Calls visit(row) for each, in order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (std::size_t at = 0; at < words_.size(); ++at) {
      for (const std::size_t bit : set_bits{words_[at]})
        visit(static_cast<std::uint32_t>(64 * at + bit));
    }
  }

 private:
  std::vector<std::uint64_t> words_;
  std::size_t count_ = 0;
};

}  // namespace hashbound::detail
