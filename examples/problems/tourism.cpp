// The cheapest closed walk of k edges from vertex 1 that has no odd cycle (Codeforces 1310D).
//
// Such a walk has a proper 2-colouring. So colour the vertices at random, and find the cheapest
// walk that changes colour at each step. The best walk has at most k - 1 other vertices, and keeps
// its colouring with probability at least 2^-(k - 1). All the runs miss it with probability at most
// 10^-6.

#include <vector>

#include <hashbound/probability/random_source.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "input.hpp"

namespace {

using costs = std::vector<std::int64_t>;
constexpr std::int64_t unreachable = std::int64_t{1} << 60;

/// Vertex 0 is in the first side.
std::int64_t cheapest_walk(const std::vector<costs>& cost,
                           const std::array<std::vector<std::size_t>, 2>& sides,
                           std::size_t steps) {
  costs reach(cost.size(), unreachable);
  reach[0] = 0;
  for (std::size_t step = 0; step < steps; ++step) {
    for (const std::size_t to : sides[1 - step % 2]) {
      std::int64_t best = unreachable;
      for (const std::size_t from : sides[step % 2])
        best = std::min(best, reach[from] + cost[from][to]);
      reach[to] = best;
    }
  }
  return reach[0];
}

std::string solve(problems::input& in) {
  const std::size_t size = in.integer("n", 2, 80);
  const std::size_t steps = in.integer("k", 2, 10);
  if (steps % 2 != 0) in.refuse("k must be even");
  std::vector cost(size, costs(size));
  for (costs& row : cost) {
    for (std::int64_t& entry : row) entry = in.integer<std::int64_t>("a cost", 0, 100'000'000);
  }

  hashbound::random_source random;
  const double miss = 1 - std::ldexp(2, -static_cast<int>(steps));
  std::int64_t best = unreachable;
  for (auto runs = hashbound::one_sided_runs(miss, problems::risk); runs != 0; --runs) {
    std::array<std::vector<std::size_t>, 2> sides;
    for (std::size_t vertex = 0; vertex < size; ++vertex)
      sides[vertex == 0 ? 0 : random() % 2].push_back(vertex);
    best = std::min(best, cheapest_walk(cost, sides, steps));
  }
  return std::to_string(best) + '\n';
}

}  // namespace

int main() { return problems::run(solve); }
