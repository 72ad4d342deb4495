// The most that up to k edges can gain: the weights of the vertices that they cover, less their own
// (after LOJ 3400).
//
// An edge whose ends are both covered by others gains nothing, so some best choice is a forest of
// stars. Split the vertices in two at random: each edge of the forest crosses with probability 1/2,
// independently. Among crossing edges the best choice is a min-cost flow. All the runs miss the
// forest with probability at most 10^-6.

#include <span>
#include <utility>
#include <vector>

#include <hashbound/probability/random_source.hpp>
#include <hashbound/probability/tail_bounds.hpp>

#include "input.hpp"

namespace {

using weight = std::int64_t;

struct arc {
  [[nodiscard]] arc reversed() const { return {to, from, -cost}; }

  std::uint32_t from;
  std::uint32_t to;
  weight cost;
};

/// Flow enters at the left side and leaves at the right, and the first unit through a vertex earns
/// its weight. An arc that carries flow points back, at the opposite cost.
class bipartite_flow {
 public:
  explicit bipartite_flow(std::size_t vertices)
      : is_right(vertices), distance_(vertices), via_(vertices) {}

  /// The arcs lead from left to right.
  weight best_gain(const std::vector<weight>& weights, std::span<arc> arcs, std::size_t units) {
    unearned_ = weights;
    weight gain = 0;
    for (std::size_t taken = 0; taken < units; ++taken) {
      find_distances(arcs.first(taken), arcs.subspan(taken));
      const auto [cost, end] = cheapest_exit();
      if (cost >= 0) break;
      gain -= cost;
      // The path takes one arc more than it gives up. Those that are taken stay at the front.
      std::size_t at = end;
      for (;;) {
        arc& forward = *via_[at];
        at = forward.from;
        if (via_[at] == nullptr) {
          forward = forward.reversed();
          std::swap(forward, arcs[taken]);
          break;
        }
        arc& backward = *via_[at];
        at = backward.from;
        forward = std::exchange(backward, forward.reversed()).reversed();
      }
      unearned_[end] = unearned_[at] = 0;
    }
    return gain;
  }

  std::vector<std::uint8_t> is_right;

 private:
  /// Bellman-Ford.
  void find_distances(std::span<arc> backward, std::span<arc> forward) {
    for (std::size_t vertex = 0; vertex < via_.size(); ++vertex) {
      distance_[vertex] = weight{is_right[vertex]} * (weight{1} << 60) - unearned_[vertex];
      via_[vertex] = nullptr;
    }
    for (bool again = true; again;) {
      for (arc& step : forward) relax(step);
      again = false;
      for (arc& step : backward) again = (via_[step.from] != nullptr && relax(step)) || again;
    }
  }

  bool relax(arc& step) {
    const weight through = distance_[step.from] + step.cost;
    const bool is_shorter = through < distance_[step.to];
    // A branch here would be mispredicted.
    via_[step.to] = std::array{via_[step.to], &step}[is_shorter ? 1 : 0];
    distance_[step.to] = std::min(distance_[step.to], through);
    return is_shorter;
  }

  [[nodiscard]] std::pair<weight, std::size_t> cheapest_exit() const {
    std::pair<weight, std::size_t> best{0, 0};
    for (std::size_t vertex = 0; vertex < via_.size(); ++vertex) {
      const weight cost = (distance_[vertex] - unearned_[vertex]) * is_right[vertex];
      if (cost < best.first) best = {cost, vertex};
    }
    return best;
  }

  std::vector<weight> unearned_;
  std::vector<weight> distance_;
  std::vector<arc*> via_;
};

std::string solve(problems::input& in) {
  constexpr weight heaviest = 100'000'000;
  std::vector<weight> weights(in.integer("n", 1, 1'000'000));
  std::vector<arc> edges(in.integer("m", 0, 1'000'000));
  const std::size_t most = in.integer("k", 0, 19);
  if ((weights.size() + edges.size()) << most > 1'000'000)
    in.refuse("2^k (n + m) must be at most 10^6");
  for (weight& each : weights) each = in.integer<weight>("a vertex's weight", 0, heaviest);
  for (arc& edge : edges) {
    const auto vertex = [&] {
      return static_cast<std::uint32_t>(in.integer("a vertex", 1, weights.size()) - 1);
    };
    edge = {vertex(), vertex(), in.integer<weight>("an edge's weight", 0, heaviest)};
    if (edge.from == edge.to) in.refuse("an edge must join two vertices");
  }

  const std::size_t units = std::min({most, edges.size(), weights.size() - 1});
  const double miss = 1 - std::ldexp(1, -static_cast<int>(units));
  hashbound::random_source random;
  bipartite_flow flow{weights.size()};
  std::vector<arc> arcs(edges.size());
  weight best = 0;
  for (auto runs = hashbound::one_sided_runs(miss, problems::risk); runs != 0; --runs) {
    std::uint64_t coins = 0;
    for (std::size_t vertex = 0; vertex < weights.size(); ++vertex) {
      coins = vertex % 64 == 0 ? random() : coins >> 1;
      flow.is_right[vertex] = coins % 2;
    }
    std::size_t crossing = 0;
    for (const arc& edge : edges) {
      const std::array ends{edge.from, edge.to};
      arcs[crossing] = {ends[flow.is_right[edge.from]], ends[flow.is_right[edge.to]], edge.cost};
      crossing += flow.is_right[edge.from] ^ flow.is_right[edge.to];
    }
    best = std::max(best, flow.best_gain(weights, {arcs.data(), crossing}, units));
  }
  return std::to_string(best) + '\n';
}

}  // namespace

int main() { return problems::run(solve); }
