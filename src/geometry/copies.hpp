#pragma once

#include <cstddef>
#include <cstdint>

#include <hashbound/core/seed.hpp>

#include "core/shared_array.hpp"
#include "geometry/point_rows.hpp"

namespace hashbound::detail {

/// Links the rows that have the same bytes, so that a search measures them once. Both arrays are
/// empty if there are no such rows.
struct copy_chains {
  /// Whether a lower row links to it.
  [[nodiscard]] bool is_copy(std::size_t row) const noexcept {
    return !marks.empty() && marks[row] != 0;
  }
  /// The next higher copy, or 0. Even in a damaged file, a chain ends and stays among the rows.
  [[nodiscard]] std::uint32_t next(std::size_t row) const noexcept {
    const std::uint32_t link = links.empty() ? 0 : links[row];
    return link > row && link < links.size() ? link : 0;
  }

  shared_array<std::uint32_t> links;
  shared_array<std::uint8_t> marks;
  /// Of the points that were searched for copies, as digest_of() gives it.
  std::uint64_t digest = 0;
};

copy_chains find_copies(const point_rows& points, const seed& source, unsigned threads);

/// A checksum, by which to notice that points have changed.
std::uint64_t digest_of(const point_rows& points, const seed& source);

}  // namespace hashbound::detail
