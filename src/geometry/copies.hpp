#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include <hashbound/geometry/point_view.hpp>
#include <hashbound/hash/universal_hash.hpp>

namespace hashbound::detail {

/// Links the rows that have the same bytes, so that a search measures them once.
class copy_chains {
 public:
  copy_chains() = default;

  /// The entries of a row must be next to each other.
  copy_chains(const point_view& points, const seed& source) {
    const auto bytes_at = [&points](std::size_t row) {
      return visit_matrix(points, [row]<class T>(const matrix_view<T>& rows) {
        return std::string_view{reinterpret_cast<const char*>(&rows(row, 0)),
                                rows.columns() * sizeof(T)};
      });
    };
    const universal_hash hash{source};
    std::vector<std::pair<std::uint64_t, std::uint32_t>> hashed(points.rows());
    for (std::uint32_t row = 0; row < hashed.size(); ++row)
      hashed[row] = {hash(bytes_at(row)), row};
    std::ranges::sort(hashed);
    for (std::size_t at = 1; at < hashed.size(); ++at) {
      const auto [own, row] = hashed[at];
      const auto [other, before] = hashed[at - 1];
      if (own != other || bytes_at(row) != bytes_at(before)) continue;
      next_.resize(hashed.size());
      is_copy_.resize(hashed.size());
      next_[before] = row;
      is_copy_[row] = true;
    }
  }

  /// Whether a lower row links to it.
  [[nodiscard]] bool is_copy(std::size_t row) const noexcept {
    return !next_.empty() && is_copy_[row];
  }
  /// The next higher copy, or 0.
  [[nodiscard]] std::uint32_t next(std::size_t row) const noexcept {
    return next_.empty() ? 0 : next_[row];
  }
  [[nodiscard]] std::size_t size_in_bytes() const noexcept { return next_.size() * 33 / 8; }

 private:
  std::vector<std::uint32_t> next_;
  std::vector<bool> is_copy_;
};

}  // namespace hashbound::detail
