#pragma once

// What a search of the codes measures, which shows far smaller differences than its answers do.

#include <vector>

#include "geometry/forced_index.hpp"
#include "geometry/masked_codes.hpp"

namespace hashbound::test {

/// For each query, how many points a search for its nearest measures, in groups of so many.
inline std::vector<std::size_t> measured_in_groups(const detail::coded_index& index,
                                                   const point_view& queries, std::size_t together,
                                                   const detail::row_mask* allowed = nullptr) {
  std::vector<std::size_t> counts;
  for (std::size_t first = 0; first < queries.rows(); first += together) {
    std::vector<detail::query_point> group(std::min(together, queries.rows() - first));
    for (std::size_t at = 0; at < group.size(); ++at)
      group[at] = index.space->query_from(queries, first + at);
    for (const auto& outcome : search_codes(index, detail::addresses_of(std::as_const(group)),
                                            {1, HUGE_VAL, allowed}, {SIZE_MAX, SIZE_MAX}))
      counts.push_back(outcome.measured);
  }
  return counts;
}

/// The coarse test seldom rules out a point that the layers let pass. After this it often does.
inline void widen_the_layers(detail::code_plan& plan) {
  plan.margins = std::vector<double>(plan.margins.size(), 0.5);
}

inline detail::coded_index codes_of(const neighbour_index& index) {
  const detail::index_contents& contents = detail::index_access::contents_of(index);
  return {&contents.space, &contents.plan, &contents.codes};
}

}  // namespace hashbound::test
