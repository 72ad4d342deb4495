#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail {

/// Never decreases with `position`, and brings no two positions further apart.
inline std::int64_t cell_at(double position) noexcept {
  return static_cast<std::int64_t>(std::floor(std::clamp(position, -0x1p52, 0x1p52)));
}

/// The rows in each cell of a grid. Cells that share a bucket only add candidates.
class cell_table {
 public:
  cell_table(std::size_t axes, std::size_t rows, generator& draw)
      : multipliers_(axes), bits_(std::max(1U, static_cast<unsigned>(std::bit_width(rows)))) {
    for (uint128& multiplier : multipliers_) multiplier = draw.wide();
  }

  /// Vector multiply-shift. Runs of 16 cells along the first axis get neighbouring buckets.
  [[nodiscard]] std::uint32_t bucket_of(const std::int64_t* cell) const noexcept {
    uint128 sum = multipliers_[0] * static_cast<std::uint64_t>(cell[0] >> 4);
    for (std::size_t axis = 1; axis < multipliers_.size(); ++axis)
      sum += multipliers_[axis] * static_cast<std::uint64_t>(cell[axis]);
    return static_cast<std::uint32_t>(
        ((high_half(sum) >> (64 - bits_)) + static_cast<std::uint64_t>(cell[0] & 15)) &
        low_bits(bits_));
  }

  /// Bucket by bucket.
  [[nodiscard]] const std::vector<std::uint32_t>& rows() const noexcept { return rows_; }

  /// Takes the bucket of each row.
  void fill(const std::vector<std::uint32_t>& buckets) {
    starts_.assign((std::size_t{1} << bits_) + 1, 0);
    for (const std::uint32_t bucket : buckets) ++starts_[bucket];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    rows_.resize(buckets.size());
    for (std::size_t row = buckets.size(); row-- != 0;)
      rows_[--starts_[buckets[row]]] = static_cast<std::uint32_t>(row);
  }

  /// Appends those of the cell's rows that are at least `least`.
  void collect(const std::int64_t* cell, std::size_t least,
               std::vector<std::uint32_t>& rows) const {
    const std::size_t bucket = bucket_of(cell);
    for (std::size_t at = starts_[bucket + 1]; at-- != starts_[bucket] && rows_[at] >= least;)
      rows.push_back(rows_[at]);
  }

 private:
  std::vector<uint128> multipliers_;
  unsigned bits_;
  std::vector<std::uint32_t> starts_;
  std::vector<std::uint32_t> rows_;
};

}  // namespace hashbound::detail
