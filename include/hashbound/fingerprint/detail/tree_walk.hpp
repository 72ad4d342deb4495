#pragma once

// Classifies trees from the leaves up, without recursion or lists of children, and refuses what is
// no tree. A Classifier is a tree_classifier or a tree_polynomial.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <ranges>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/fail.hpp>
#include <hashbound/core/detail/huge_pages.hpp>
#include <hashbound/core/detail/interruption.hpp>

namespace hashbound::detail {

/// The classes of two trees must fit 31 bits.
inline void require_tree_size(std::size_t nodes) {
  require_argument(nodes <= std::size_t{1} << 30, "a tree may have at most 2^30 nodes");
}

[[noreturn, gnu::noinline]] inline void refuse_tree(const char* before, std::size_t index,
                                                    const std::string& after) {
  fail<std::invalid_argument>("this is no tree: " + (before + std::to_string(index)) + after);
}

/// Zeroed by the system, so that pages which only leaves would use cost nothing.
template <class T>
std::unique_ptr<T, void (*)(void*)> lazy_zeros(std::size_t count) {
  void* memory = std::calloc(count, sizeof(T));
  if (memory == nullptr) fail<std::bad_alloc>();
  ask_for_huge_pages(memory, count * sizeof(T));
  return {static_cast<T*>(memory), std::free};
}

/// How many children each node has, and the root.
template <class Parents>
std::pair<std::vector<std::uint32_t>, std::size_t> count_children(const Parents& parents) {
  using node = std::ranges::range_value_t<Parents>;
  const std::size_t size = std::ranges::size(parents);
  require_tree_size(size);
  std::vector<std::uint32_t> counts(size);
  std::size_t root = size;
  std::size_t at = 0;
  for (const node parent : parents) {
    if (parent == static_cast<node>(-1)) {
      if (root != size) refuse_tree("node ", at, " is a second root");
      root = at;
    } else if (std::in_range<std::size_t>(parent) && std::cmp_less(parent, size)) {
      ++counts[static_cast<std::size_t>(parent)];
    } else {
      refuse_tree("the parent of node ", at,
                  " is " + std::to_string(parent) + ", which is no node");
    }
    ++at;
  }
  require_argument(root != size,
                   "this is no tree: no node has the parent -1, which marks the root");
  return {std::move(counts), root};
}

/// The nodes that have children, each after all of those below it. Leaves only the number of a
/// node's leaves in `counts`. Outcomes move indices rather than branch, so that the loads of many
/// nodes are under way at once.
template <class ParentOf>
std::span<const std::uint32_t> order_inner_nodes(std::span<std::uint32_t> counts, std::size_t root,
                                                 const ParentOf& parent_of, std::uint32_t* order) {
  std::size_t inner = 0;
  for (std::size_t node = 0; node < counts.size(); ++node) {
    order[inner] = static_cast<std::uint32_t>(node);
    inner += counts[node] != 0 ? 1U : 0U;
  }
  const auto memory = lazy_zeros<std::uint32_t>(counts.size());
  std::uint32_t* const waiting = memory.get();
  for (const std::uint32_t node : std::span{order, inner}) {
    if (node != root) ++waiting[parent_of(node)];
  }
  std::size_t ready = 0;
  for (const std::uint32_t node : std::span{order, inner}) {
    counts[node] -= waiting[node];
    order[ready] = node;
    ready += waiting[node] == 0 ? 1U : 0U;
  }
  for (std::size_t at = 0; at < ready; ++at) {
    if (order[at] == root) continue;
    const std::size_t parent = parent_of(order[at]);
    order[ready] = static_cast<std::uint32_t>(parent);
    ready += --waiting[parent] == 0 ? 1U : 0U;
  }
  for (std::size_t node = 0; ready != inner && node < counts.size(); ++node) {
    if (waiting[node] != 0) refuse_tree("node ", node, " is its own ancestor");
  }
  return {order, inner};
}

/// The class of each node's subtree, and the root.
template <class Classifier, class Parents>
std::pair<std::vector<std::uint32_t>, std::size_t> classify_rooted(Classifier& classifier,
                                                                   const Parents& parents) {
  // A node's word counts its children, and in the end holds its class. That of a leaf is 0 in both.
  static_assert(Classifier::leaf == 0);
  auto [words, root] = count_children(parents);
  const auto parent_of = [first = std::ranges::begin(parents)](std::size_t node) {
    return static_cast<std::size_t>(first[static_cast<std::ptrdiff_t>(node)]);
  };
  const auto order_memory = lazy_zeros<std::uint32_t>(words.size() + 1);
  const auto order = order_inner_nodes(words, root, parent_of, order_memory.get());
  const auto memory = lazy_zeros<typename Classifier::children>(words.size());
  auto* const below = memory.get();
  constexpr std::size_t ahead = 12;
  for (std::size_t at = 0; at < order.size(); ++at) {
    if (at % 65536 == 65535) check_interruption();
    if (at + ahead + 1 < order.size()) {  // The root is last.
      const std::uint32_t coming = order[at + ahead];
      __builtin_prefetch(&words[coming]);
      __builtin_prefetch(&below[coming]);
      __builtin_prefetch(&below[parent_of(coming)]);
    }
    const std::uint32_t node = order[at];
    auto children = below[node];
    classifier.add_leaves(children, words[node]);
    words[node] = classifier.class_of(children);
    if (node != root) classifier.add_child(below[parent_of(node)], words[node]);
  }
  return {std::move(words), root};
}

/// The class of the tree when it is rooted at its centroid. If there are two, the classes of the
/// halves on either side of their edge, in order.
template <class Classifier, class Edges>
std::vector<std::uint32_t> classify_unrooted(Classifier& classifier, const Edges& edges) {
  const std::size_t size = std::ranges::size(edges) + 1;
  require_tree_size(size);
  struct node {
    typename Classifier::children below{};
    std::uint32_t size = 1;
    std::uint32_t degree = 0;
    /// The xor of the neighbours that are left: of a leaf, its neighbour.
    std::uint32_t neighbours = 0;
    bool removed = false;
  };
  std::vector<node> nodes(size);
  std::size_t index = 0;
  for (const auto& [u, v] : edges) {
    const std::array<std::size_t, 2> ends{static_cast<std::size_t>(u), static_cast<std::size_t>(v)};
    if (ends[0] >= size || ends[1] >= size) {
      refuse_tree("edge ", index, " has an end outside 0 to " + std::to_string(size - 1));
    }
    if (ends[0] == ends[1]) refuse_tree("edge ", index, " is a loop");
    for (std::size_t end = 0; end < 2; ++end) {
      ++nodes[ends[end]].degree;
      nodes[ends[end]].neighbours ^= static_cast<std::uint32_t>(ends[1 - end]);
    }
    ++index;
  }
  const auto class_of = [&classifier](const node& top) {
    return top.size == 1 ? classifier.leaf : classifier.class_of(top.below);
  };
  // Leaves that carry less than half of the tree are folded into their neighbours.
  std::size_t left = size;
  for (std::size_t start = 0; start < size; ++start) {
    for (std::size_t at = start; nodes[at].degree == 1 && 2 * std::size_t{nodes[at].size} < size;
         at = nodes[at].neighbours, --left) {
      if (left % 65536 == 0) check_interruption();
      node& child = nodes[at];
      node& parent = nodes[child.neighbours];
      classifier.add_child(parent.below, class_of(child));
      parent.size += child.size;
      parent.neighbours ^= static_cast<std::uint32_t>(at);
      --parent.degree;
      child.degree = 0;
      child.removed = true;
    }
  }
  require_argument(left <= 2, "this is no tree: the edges have a cycle or a repeat");
  std::vector<std::uint32_t> centroids;
  for (const node& each : nodes) {
    if (!each.removed) centroids.push_back(class_of(each));
  }
  if (centroids.front() > centroids.back()) std::swap(centroids.front(), centroids.back());
  return centroids;
}

}  // namespace hashbound::detail
