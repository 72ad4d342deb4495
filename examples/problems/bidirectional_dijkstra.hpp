#pragma once

// Distances between two vertices of a directed graph with non-negative weights. Exact on any graph.
//
// Two searches take turns, one from each end, until a vertex is settled by both. Each vertex offers
// its arcs one at a time, lightest first, so a step costs O(log n) whatever the degrees. On a
// random graph the searches meet, as birthdays do, after about sqrt(n) steps.
//
// Let them meet at the distances F and B. Each vertex of a shorter path is nearer than F to its
// start or nearer than B to its end, so one of its arcs joins the two searches. That arc is lighter
// than the slack F - d(u) of its tail plus the slack B - d(v) of its head, and so than twice the
// larger. The last scan goes just that far.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

namespace problems {

struct weighted_arc {
  std::uint32_t from;
  std::uint32_t to;
  std::uint32_t weight;
};

/// One query at a time: it keeps its working memory between them.
class bidirectional_dijkstra {
 public:
  /// Vertices count from 0. Throws std::invalid_argument unless there are under 2^31 of them and
  /// under 2^32 arcs, and std::out_of_range, here and below, for an unknown vertex.
  bidirectional_dijkstra(std::size_t vertices, std::span<const weighted_arc> arcs)
      : sides_{search{vertices, arcs, false}, search{vertices, arcs, true}} {}

  /// Nothing if there is no path.
  std::optional<std::uint64_t> distance(std::uint32_t from, std::uint32_t to) {
    sides_[0].start(from);
    sides_[1].start(to);
    std::uint32_t last = to;
    for (std::size_t turn = 0; !sides_[0].has(last) || !sides_[1].has(last); turn = 1 - turn) {
      if (!sides_[turn].step(last)) return std::nullopt;
    }
    const std::uint64_t through = sides_[0].distance_to(last) + sides_[1].distance_to(last);
    return std::min({through, sides_[0].shortest_crossing(sides_[1], last),
                     sides_[1].shortest_crossing(sides_[0], last)});
  }

  /// The vertices that the last query settled.
  [[nodiscard]] std::size_t settled() const noexcept {
    return sides_[0].settled() + sides_[1].settled();
  }

 private:
  class search {
   public:
    search(std::size_t vertices, std::span<const weighted_arc> arcs, bool backwards) {
      if (vertices >> 31 != 0 || arcs.size() >> 32 != 0)
        throw std::invalid_argument{"the graph is too large"};
      distances_.assign(vertices, unreached);
      starts_.resize(vertices + 1);
      for (const weighted_arc& arc : arcs) {
        if (std::max(arc.from, arc.to) >= vertices)
          throw std::out_of_range{"an arc has an unknown vertex"};
        ++starts_[backwards ? arc.to : arc.from];
      }
      std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
      links_.resize(arcs.size());
      for (const weighted_arc& arc : arcs) {
        links_[--starts_[backwards ? arc.to : arc.from]] = {arc.weight,
                                                            backwards ? arc.from : arc.to};
      }
      for (std::size_t vertex = 0; vertex < vertices; ++vertex) {
        std::ranges::sort(links_.begin() + starts_[vertex], links_.begin() + starts_[vertex + 1],
                          {}, &link::weight);
      }
    }

    void start(std::uint32_t vertex) {
      if (vertex >= distances_.size()) throw std::out_of_range{"a query has an unknown vertex"};
      for (const std::uint32_t old : settled_) distances_[old] = unreached;
      settled_.clear();
      offers_.clear();
      settle(vertex, 0);
    }

    /// Takes the cheapest offer, and names its head. Returns false if none is left.
    bool step(std::uint32_t& head) {
      if (offers_.empty()) return false;
      std::ranges::pop_heap(offers_, std::greater{}, &offer::distance);
      const offer taken = offers_.back();
      offers_.pop_back();
      head = links_[taken.link].head;
      if (!has(head)) settle(head, taken.distance);
      make_offer(taken.tail, taken.link + 1);
      // The arcs of the next vertex arrive while the other search has its turn.
      if (!offers_.empty())
        __builtin_prefetch(links_.data() + starts_[links_[offers_.front().link].head]);
      return true;
    }

    [[nodiscard]] bool has(std::uint32_t vertex) const noexcept {
      return distances_[vertex] != unreached;
    }
    [[nodiscard]] std::uint64_t distance_to(std::uint32_t vertex) const noexcept {
      return distances_[vertex];
    }
    [[nodiscard]] std::size_t settled() const noexcept { return settled_.size(); }

    [[nodiscard]] std::uint64_t shortest_crossing(const search& other,
                                                  std::uint32_t meeting) const noexcept {
      std::uint64_t best = unreached;
      for (const std::uint32_t tail : settled_) {
        if (distances_[tail] >= distances_[meeting]) break;
        const std::uint64_t slack = distances_[meeting] - distances_[tail];
        for (std::uint32_t at = starts_[tail];
             at < starts_[tail + 1] && links_[at].weight < 2 * slack; ++at) {
          const auto [weight, head] = links_[at];
          if (other.has(head))
            best = std::min(best, distances_[tail] + weight + other.distances_[head]);
        }
      }
      return best;
    }

   private:
    static constexpr std::uint64_t unreached = ~std::uint64_t{0};

    struct link {
      std::uint32_t weight;
      std::uint32_t head;
    };
    struct offer {
      std::uint64_t distance;
      std::uint32_t tail;
      std::uint32_t link;
    };

    void settle(std::uint32_t vertex, std::uint64_t distance) {
      distances_[vertex] = distance;
      settled_.push_back(vertex);
      make_offer(vertex, starts_[vertex]);
    }

    void make_offer(std::uint32_t tail, std::uint32_t at) {
      if (at == starts_[tail + 1]) return;
      offers_.push_back({distances_[tail] + links_[at].weight, tail, at});
      __builtin_prefetch(&starts_[links_[at].head]);
      __builtin_prefetch(&distances_[links_[at].head]);
      std::ranges::push_heap(offers_, std::greater{}, &offer::distance);
    }

    std::vector<std::uint32_t> starts_;
    std::vector<link> links_;
    std::vector<std::uint64_t> distances_;
    std::vector<std::uint32_t> settled_;
    std::vector<offer> offers_;
  };

  std::array<search, 2> sides_;
};

}  // namespace problems
