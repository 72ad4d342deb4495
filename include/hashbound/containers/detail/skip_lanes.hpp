#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>

#include <hashbound/containers/detail/node_list.hpp>

namespace hashbound::detail {

struct skip_hook : list_hook {
  std::size_t lanes = 0;
};

inline constexpr std::size_t most_lanes = 48;

/// The upper levels of a skip list, whose lowest level is a ring of nodes. A node is followed in
/// memory by its links, lowest lane first:
///
///     heads[1] ------------------------> link -----------> null
///     heads[0] --------> link ---------> link --> link --> null
///     ring  <-> node <-> node <-> node <-> node <-> node <-> ring
///
/// Ranks count from 1 here; the heads have rank 0.
template <class Node, class Hints>
struct skip_lanes {
  /// A step along one lane. It carries the hint of the key that it leads to, so a search reads only
  /// the nodes that it moves to.
  struct skip_link {
    /// In the same lane of the next node that has it, or null.
    skip_link* next;
    [[no_unique_address]] typename Hints::type hint;
    /// The difference in rank. The end of the list has the rank after the last.
    std::size_t width;
  };

  /// The last link before some place in each lane, and the rank of its node.
  struct path {
    void operator()(std::size_t lane, skip_link* link, std::size_t rank) noexcept {
      links[lane] = link;
      ranks[lane] = rank;
    }

    std::array<skip_link*, most_lanes> links;
    std::array<std::size_t, most_lanes> ranks;
  };

  struct no_path {
    void operator()(std::size_t /*lane*/, skip_link* /*link*/,
                    std::size_t /*rank*/) const noexcept {}
  };

  /// A node, or null for the heads, and its rank.
  struct position {
    Node* node;
    std::size_t rank;
  };

  static skip_link* links_of(Node* node) noexcept { return reinterpret_cast<skip_link*>(node + 1); }

  static Node* node_of(skip_link* link, std::size_t lane) noexcept {
    return reinterpret_cast<Node*>(link - lane) - 1;
  }

  static skip_link* follow(const skip_link* link) noexcept {
    __builtin_prefetch(reinterpret_cast<const char*>(link->next) - sizeof(Node));  // Lower lanes.
    return link->next;
  }

  /// From the top lane down, follows each link while passes(link, lane, rank of its target).
  template <class Passes, class Path>
  [[gnu::always_inline]] position descend(Passes&& passes, Path& record) const {
    if (used == 0) return {nullptr, 0};
    skip_link* link = heads + used - 1;
    std::size_t rank = 0;
    for (std::size_t lane = used - 1;; --lane, --link) {
      while (passes(*link, lane, rank + link->width)) {
        rank += link->width;
        link = follow(link);
      }
      record(lane, link, rank);
      if (lane > 0) continue;
      // The walk along the ring may end at the node that this lane leads to.
      if (link->next != nullptr) __builtin_prefetch(&node_of(link->next, 0)->value);
      return {rank == 0 ? nullptr : node_of(link, 0), rank};
    }
  }

  /// The node of a link that has this hint, or else the last node with a lower hint that has lanes.
  [[nodiscard]] Node* approach(typename Hints::type hint) const noexcept {
    if (used == 0) return nullptr;
    skip_link* link = heads + used - 1;
    for (std::size_t lane = used - 1;; --lane, --link) {
      while (link->hint < hint) link = follow(link);
      if (link->hint == hint && link->next != nullptr) return node_of(link->next, lane);
      if (lane == 0) return link == heads ? nullptr : node_of(link, 0);
    }
  }

  /// Enters `node` at `rank`, which `before` leads to, in a list that had `size` elements.
  /// The heads must have room for its lanes.
  void insert(Node* node, typename Hints::type hint, std::size_t rank, std::size_t size,
              path& before) noexcept {
    for (; used < node->lanes; ++used) {
      heads[used] = {nullptr, Hints::highest, size + 1};
      before(used, heads + used, 0);
    }
    for (std::size_t lane = 0; lane < node->lanes; ++lane) {
      skip_link& from = *before.links[lane];
      const std::size_t width = rank - before.ranks[lane];
      auto* own = std::construct_at(links_of(node) + lane, from);
      own->width = from.width + 1 - width;
      from = {own, hint, width};
    }
    for (std::size_t lane = node->lanes; lane < used; ++lane) ++before.links[lane]->width;
  }

  void remove(Node* node, const path& before) noexcept {
    for (std::size_t lane = 0; lane < node->lanes; ++lane) {
      const skip_link& own = links_of(node)[lane];
      *before.links[lane] = {own.next, own.hint, before.links[lane]->width + own.width - 1};
    }
    for (std::size_t lane = node->lanes; lane < used; ++lane) --before.links[lane]->width;
    while (used > 0 && heads[used - 1].next == nullptr) --used;
  }

  /// The rank of the end less that of `at`, found by always taking the highest lane.
  static std::size_t distance_to_end(list_hook* at, const list_hook& ring) noexcept {
    std::size_t distance = 0;
    for (; at != &ring && static_cast<Node*>(at)->lanes == 0; at = at->next) ++distance;
    if (at == &ring) return distance;
    for (Node* node = static_cast<Node*>(at);;) {
      const std::size_t lane = node->lanes - 1;
      const skip_link& link = links_of(node)[lane];
      distance += link.width;
      if (link.next == nullptr) return distance;
      node = node_of(link.next, lane);
    }
  }

  skip_link* heads = nullptr;
  std::size_t used = 0;
};

}  // namespace hashbound::detail
