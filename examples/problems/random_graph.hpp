#pragma once

#include <cstdint>
#include <random>
#include <vector>

#include "bidirectional_dijkstra.hpp"

namespace problems {

/// The graph of QOJ 8673.
inline std::vector<weighted_arc> random_graph(std::uint32_t vertices, std::size_t size,
                                              std::uint32_t seed) {
  std::mt19937 random{seed};
  const auto draw = [&random] { return static_cast<std::uint32_t>(random()); };
  const auto vertex = [&, limit = ~std::uint32_t{0} / vertices * vertices] {
    for (;;) {
      if (const std::uint32_t drawn = draw(); drawn < limit) return drawn % vertices;
    }
  };
  std::vector<weighted_arc> arcs(size);
  for (weighted_arc& arc : arcs) arc = {vertex(), vertex(), draw()};
  return arcs;
}

}  // namespace problems
