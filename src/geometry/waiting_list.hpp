#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hashbound::detail {

/// Rows with a lower bound each, of which a few of the lowest are wanted at a time. Bounds come in
/// no order, so a branch on one would be mispredicted: the loops here count and copy instead.
class waiting_list {
 public:
  struct entry {
    /// The bound's bits above the row. No bound is negative, so they sort as the bounds do.
    std::uint64_t word;

    [[nodiscard]] std::int32_t bits() const noexcept {
      return static_cast<std::int32_t>(word >> 32);
    }
    [[nodiscard]] float least() const noexcept { return std::bit_cast<float>(bits()); }
    [[nodiscard]] std::uint32_t row() const noexcept { return static_cast<std::uint32_t>(word); }
  };

  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  void add(float least, std::uint32_t row) {
    if (size_ == entries_.size()) entries_.resize(2 * size_ + 256);
    const auto bits = static_cast<std::uint32_t>(std::max(std::bit_cast<std::int32_t>(least), 0));
    entries_[size_++] = {std::uint64_t{bits} << 32 | row};
  }

  void drop_above(float reach) noexcept {
    const auto limit = std::bit_cast<std::int32_t>(reach);
    std::size_t kept = 0;
    for (const entry each : std::span{entries_}.first(size_)) {
      entries_[kept] = each;
      kept += each.bits() <= limit ? 1 : 0;
    }
    size_ = kept;
  }

  /// Removes `count` entries and up to half as many more, and returns them in order. They are the
  /// lowest, unless many are tied.
  std::span<const entry> take_lowest(std::size_t count) {
    const std::size_t most = count + count / 2;
    const std::int32_t limit = size_ <= most ? INT32_MAX : limit_for(count, most);
    std::size_t kept = 0;
    std::size_t taken = 0;
    taken_.resize(std::max(taken_.size(), most + 1));
    for (const entry each : std::span{entries_}.first(size_)) {
      const std::size_t is_low = (each.bits() <= limit ? 1 : 0) & (taken < most ? 1 : 0);
      taken_[taken] = entries_[kept] = each;
      taken += is_low;
      kept += 1 - is_low;
    }
    size_ = kept;
    const std::span lowest = std::span{taken_}.first(taken);
    std::ranges::sort(lowest, {}, &entry::word);
    return lowest;
  }

 private:
  [[nodiscard]] std::size_t count_up_to(std::int32_t limit) const noexcept {
    std::uint32_t count = 0;
    for (std::size_t at = 0; at < size_; ++at) count += entries_[at].bits() <= limit ? 1 : 0;
    return count;
  }

  /// By bisection. Only ties can leave more than `most` up to it.
  [[nodiscard]] std::int32_t limit_for(std::size_t count, std::size_t most) const noexcept {
    std::int32_t low = INT32_MAX;
    std::int32_t high = 0;
    for (std::size_t at = 0; at < size_; ++at) {
      low = std::min(low, entries_[at].bits());
      high = std::max(high, entries_[at].bits());
    }
    while (low < high) {
      const std::int32_t middle = low + (high - low) / 2;
      const std::size_t found = count_up_to(middle);
      if (found >= count && found <= most) return middle;
      low = found < count ? middle + 1 : low;
      high = found < count ? high : middle;
    }
    return high;
  }

  std::vector<entry> entries_;
  std::vector<entry> taken_;
  std::size_t size_ = 0;
};

}  // namespace hashbound::detail
