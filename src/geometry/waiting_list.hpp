#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "core/prefetch.hpp"

namespace hashbound::detail {

/// Rows with a lower bound each, of which a few of the lowest are wanted at a time. Bounds come in
/// no order, so a branch on one would be mispredicted: the loops here count and copy instead.
class waiting_list {
 public:
  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  [[gnu::always_inline]] void prefetch() const noexcept {
    prefetch_start(std::span{keys_}.first(size_));
    prefetch_start(std::span{rows_}.first(size_));
  }

  void add(float least, std::uint32_t row) {
    if (size_ == keys_.size()) {
      keys_.resize(2 * size_ + 128);
      rows_.resize(keys_.size());
    }
    keys_[size_] = key_of(least);
    rows_[size_++] = row;
  }

  void drop_above(float reach) noexcept {
    const std::int32_t limit = key_of(reach);
    std::size_t kept = 0;
    for (std::size_t at = 0, size = size_; at < size; ++at) {
      const std::int32_t key = keys_[at];
      keys_[kept] = key;
      rows_[kept] = rows_[at];
      kept += key <= limit ? 1 : 0;
    }
    size_ = kept;
  }

  /// Removes `count` rows and up to a quarter as many more, and returns them. They are the lowest,
  /// unless many are tied.
  std::span<const std::uint32_t> take_lowest(std::size_t count) {
    const std::size_t most = count + count / 4;
    const std::int32_t limit = size_ <= most ? INT32_MAX : limit_for(count, most);
    std::size_t kept = 0;
    std::size_t taken = 0;
    taken_.resize(std::max(taken_.size(), most + 1));
    for (std::size_t at = 0, size = size_; at < size; ++at) {
      const std::int32_t key = keys_[at];
      const std::size_t is_low = (key <= limit ? 1 : 0) & (taken < most ? 1 : 0);
      keys_[kept] = key;
      taken_[taken] = rows_[kept] = rows_[at];
      taken += is_low;
      kept += 1 - is_low;
    }
    size_ = kept;
    return std::span{taken_}.first(taken);
  }

 private:
  /// Keys sort as their numbers do. Adding 0 leaves no negative zero.
  static std::int32_t key_of(float number) noexcept {
    const auto bits = std::bit_cast<std::int32_t>(number + 0.0F);
    return bits ^ (bits >> 31 & INT32_MAX);
  }

  [[nodiscard]] std::size_t count_up_to(std::int32_t limit) const noexcept {
    std::uint32_t count = 0;
    for (std::size_t at = 0; at < size_; ++at) count += keys_[at] <= limit ? 1 : 0;
    return count;
  }

  /// By bisection. Only ties can leave more than `most` up to it.
  [[nodiscard]] std::int32_t limit_for(std::size_t count, std::size_t most) const noexcept {
    std::int32_t low = INT32_MAX;
    std::int32_t high = INT32_MIN;
    for (std::size_t at = 0; at < size_; ++at) {
      low = std::min(low, keys_[at]);
      high = std::max(high, keys_[at]);
    }
    while (low < high) {
      const std::int32_t middle = std::midpoint(low, high);
      const std::size_t found = count_up_to(middle);
      if (found >= count && found <= most) return middle;
      low = found < count ? middle + 1 : low;
      high = found < count ? high : middle;
    }
    return high;
  }

  std::vector<std::int32_t> keys_;
  std::vector<std::uint32_t> rows_;
  std::vector<std::uint32_t> taken_;
  std::size_t size_ = 0;
};

}  // namespace hashbound::detail
