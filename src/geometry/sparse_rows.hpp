#pragma once

#include <cstdint>
#include <span>

#include <hashbound/geometry/random_projection.hpp>

namespace hashbound::detail {

/// Compressed sparse rows: row i has the entries from starts[i] up to starts[i + 1]. Entries of one
/// column add up.
template <class T>
struct sparse_rows {
  std::span<const std::int64_t> starts;
  std::span<const std::int32_t> columns;
  std::span<const T> values;
};

struct projection_access {
  /// As random_projection::apply, in O(k) for each entry. For float and double.
  template <class T>
  static void apply(const random_projection& projection, sparse_rows<T> points, std::span<T> out);
};

}  // namespace hashbound::detail
