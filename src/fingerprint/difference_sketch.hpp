#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {

/// Finds some of the 64-bit ids by which two multisets differ, however large they are and however
/// many there are. Ids must be spread evenly.
///
/// Level l holds the ids with l leading zeros, and so about half as many as the one before. Each is
/// an invertible Bloom table: an id is added to three cells, one in each third. In the difference
/// of two sketches all common ids cancel. A cell with one id left gives it away, and removing that
/// frees others. A level is emptied this way if it has up to about 2.4 * width ids.
class difference_sketch {
 public:
  struct layout {
    std::size_t width = 256;
    std::size_t levels = 40;
    /// Larger ids are ignored.
    std::uint64_t highest_id = ~std::uint64_t{0};
    std::uint64_t salt = 0;
  };

  struct difference {
    std::uint64_t id;
    /// How much more often the first multiset has it than the second.
    std::int64_t surplus;
  };

  struct outcome {
    std::vector<difference> found;
    /// Whether there are no others.
    bool complete;
    /// Of how many there are in all.
    double estimate;
  };

  /// One level that is likely to yield `wanted` of about `estimate` ids, or all of them.
  /// Each further attempt, counted from 1, leaves twice the margin.
  static layout layout_for(std::uint64_t wanted, double estimate, unsigned attempt) noexcept;

  explicit difference_sketch(const layout& shape)
      : shape_(shape), cells_(3 * shape.width * shape.levels) {}

  void add(std::uint64_t id) noexcept {
    if (id > shape_.highest_id) return;
    const cell own = cell_of(id);
    for (const std::size_t at : places_of(id)) {
      for (std::size_t word = 0; word < own.size(); ++word) cells_[at][word] += own[word];
    }
  }

  /// `other` must have the same layout. Uses this sketch up.
  outcome subtract(const difference_sketch& other) &&;

 private:
  /// The sums of 1, the low half, the high half and a mix of each id.
  using cell = std::array<std::uint64_t, 4>;

  [[nodiscard]] std::uint64_t mix(std::uint64_t id) const noexcept {
    const uint128 product = multiply_wide(id ^ shape_.salt, 0x9e3779b97f4a7c15);
    return high_half(product) ^ low_half(product);
  }

  [[nodiscard]] cell cell_of(std::uint64_t id) const noexcept {
    return {1, id & low_bits(32), id >> 32, mix(id)};
  }

  [[nodiscard]] std::array<std::size_t, 3> places_of(std::uint64_t id) const noexcept {
    const auto zeros = static_cast<std::size_t>(std::countl_zero(id | 1));
    const std::size_t start = 3 * shape_.width * std::min(zeros, shape_.levels - 1);
    const auto place = [&](std::size_t third, std::uint64_t multiplier) {
      return start + third * shape_.width + multiply_high(mix(id) * multiplier, shape_.width);
    };
    return {place(0, 1), place(1, 0xbf58476d1ce4e5b9), place(2, 0x94d049bb133111eb)};
  }

  /// Returns whether the level was emptied.
  bool peel(std::size_t level, std::vector<difference>& found);

  layout shape_;
  std::vector<cell> cells_;
};

}  // namespace hashbound::detail
