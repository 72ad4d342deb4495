#pragma once

#include <span>
#include <vector>

#include "geometry/shortlist.hpp"

namespace hashbound::detail {

/// A full scan, for queries that the codes do not help. For several it is a matrix product in
/// floats. Points that its rounding cannot rule out are measured, so the answers are certain.
std::vector<std::vector<neighbour>> search_densely(const metric_space& space,
                                                   std::span<const query_point* const> queries,
                                                   search_goal goal);

}  // namespace hashbound::detail
