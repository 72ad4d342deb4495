#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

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
    [[nodiscard]] std::size_t bytes() const noexcept { return 3 * width * levels * sizeof(cell); }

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
    /// An estimate of the sum of the squared surpluses in the first level, however full that is.
    double squares;
  };

  /// One level that is likely to yield `wanted` of about `estimate` ids, or all of them.
  /// Each further attempt, counted from 1, leaves twice the margin.
  static layout layout_for(std::uint64_t wanted, double estimate, unsigned attempt) noexcept;

  explicit difference_sketch(const layout& shape)
      : shape_(shape), cells_(3 * shape.width * shape.levels) {}

  void add(std::span<const std::uint64_t> ids) noexcept;

  /// `other` must have the same layout. Uses this sketch up.
  outcome subtract(const difference_sketch& other) &&;

 private:
  /// The sums of 1, the low half, the high half and a mix of each id.
  using cell = std::array<std::uint64_t, 4>;

  [[nodiscard]] double estimate_squares() const noexcept;
  /// Returns whether the level was emptied.
  bool peel(std::size_t level, std::vector<difference>& found);

  layout shape_;
  std::vector<cell> cells_;
};

}  // namespace hashbound::detail
