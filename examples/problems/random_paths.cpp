// Shortest paths in a random directed graph (QOJ 8673).
//
// Here the chance is in the input. Two searches that start at either end meet after about sqrt(n)
// steps, where one would take n / 2. The answers are always right: the error bound is 0.

#include "input.hpp"
#include "random_graph.hpp"

namespace {

std::string solve(problems::input& in) {
  const auto vertices = in.integer<std::uint32_t>("n", 1, 200'000);
  const std::size_t arcs = in.integer("m", 0, 3'000'000);
  std::size_t queries = in.integer("q", 0, 10'000);
  const auto seed = in.integer<std::uint32_t>("the seed", 0, ~std::uint32_t{0});
  problems::bidirectional_dijkstra graph{vertices, problems::random_graph(vertices, arcs, seed)};
  std::string answers;
  for (; queries != 0; --queries) {
    const std::uint32_t from = in.integer<std::uint32_t>("s", 1, vertices) - 1;
    const auto distance = graph.distance(from, in.integer<std::uint32_t>("t", 1, vertices) - 1);
    answers += (distance ? std::to_string(*distance) : "-1") + '\n';
  }
  return answers;
}

}  // namespace

int main() { return problems::run(solve); }
