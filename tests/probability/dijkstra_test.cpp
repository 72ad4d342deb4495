#include "../examples/problems/bidirectional_dijkstra.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

/// Bellman-Ford.
std::vector<std::optional<std::uint64_t>> distances_from(
    std::uint32_t from, std::size_t vertices, std::span<const problems::weighted_arc> arcs) {
  std::vector<std::optional<std::uint64_t>> known(vertices);
  known[from] = 0;
  for (std::size_t round = 0; round < vertices; ++round) {
    for (const auto& [tail, head, weight] : arcs) {
      if (known[tail] && (!known[head] || *known[tail] + weight < *known[head]))
        known[head] = *known[tail] + weight;
    }
  }
  return known;
}

TEST(BidirectionalDijkstra, IsExactWithZerosTiesAndHugeWeights) {
  std::mt19937_64 random{1};
  const auto below = [&random](std::uint64_t limit) {
    return static_cast<std::uint32_t>(random() % limit);
  };
  for (int round = 0; round < 1000; ++round) {
    const std::uint32_t vertices = 1 + below(14);
    std::vector<problems::weighted_arc> arcs(below(45));
    for (auto& arc : arcs)
      arc = {below(vertices), below(vertices), round % 2 == 0 ? below(4) : ~0U >> below(32)};
    problems::bidirectional_dijkstra graph{vertices, arcs};
    for (std::uint32_t from = 0; from < vertices; ++from) {
      const auto truth = distances_from(from, vertices, arcs);
      for (std::uint32_t to = 0; to < vertices; ++to)
        ASSERT_EQ(graph.distance(from, to), truth[to]) << round;
    }
    ASSERT_THROW(graph.distance(0, vertices), std::out_of_range);
  }
}

}  // namespace
}  // namespace hashbound::test
