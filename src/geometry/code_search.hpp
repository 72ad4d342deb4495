#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "geometry/code_store.hpp"
#include "geometry/shortlist.hpp"

namespace hashbound::detail {

struct coded_index {
  coded_index(const metric_space& points, embedding chosen, unsigned threads)
      : space(&points), map(std::move(chosen)), codes(points, map, threads) {}

  const metric_space* space;
  embedding map;
  code_store codes;
};

struct search_outcome {
  /// Nothing if the query went over its budget.
  std::optional<std::vector<neighbour>> found;
  std::size_t scanned = 0;
  std::size_t measured = 0;
};

/// Scans the codes for a group of queries, leaf by leaf, so that each is read once. A query gives
/// up when it would have to measure more than `budget` points.
std::vector<search_outcome> search_codes(const coded_index& index,
                                         std::span<const query_point* const> queries,
                                         search_goal goal, std::size_t budget);

}  // namespace hashbound::detail
