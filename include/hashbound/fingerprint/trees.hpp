#pragma once

// Nodes are numbered from 0, and there are at most 2^30. Children have no order. A *parent
// array* is a random-access range of integers with -1 at the root. An *edge list* is a range of
// n - 1 pairs of nodes below n. Input that is no tree throws std::invalid_argument with the cause.
//
// Guarantee (proved, docs/fingerprint-bounds.md): isomorphic trees are never told apart. With n
// nodes in all, any others are confused with probability at most n^2 / 2^128, which is at most
// 2^-66.
// Cost: O(n) memory and operations on a cuckoo_map, at any depth.

#include <cstdint>
#include <ranges>
#include <utility>
#include <vector>

#include <hashbound/core/verdict.hpp>
#include <hashbound/fingerprint/detail/tree_walk.hpp>
#include <hashbound/probability/detail/rounds.hpp>

namespace hashbound {

/// A number for each node, equal for two nodes just if their subtrees are isomorphic. The numbers
/// go up from 0, which is the leaves', without gaps, and do not depend on the seed.
template <std::ranges::random_access_range Parents = std::vector<int>>
[[nodiscard]] bounded<std::vector<std::uint32_t>> subtree_classes(
    const Parents& parents, const seed& source = seed::random()) {
  const std::size_t nodes = std::ranges::size(parents);
  detail::tree_classifier<detail::wide_field> classifier{source, nodes};
  return {detail::classify_rooted(classifier, parents).first,
          decltype(classifier)::error_bound(nodes)};
}

/// Whether the trees of two parent arrays are isomorphic, root to root.
template <std::ranges::random_access_range A = std::vector<int>,
          std::ranges::random_access_range B = std::vector<int>>
[[nodiscard]] verdict same_rooted_tree(const A& a, const B& b,
                                       const seed& source = seed::random()) {
  const std::size_t nodes = std::ranges::size(a) + std::ranges::size(b);
  detail::tree_classifier<detail::wide_field> classifier{source, nodes};
  const auto root_class = [&classifier](const auto& parents) {
    const auto [classes, root] = detail::classify_rooted(classifier, parents);
    return classes[root];
  };
  const std::uint32_t first = root_class(a);
  return detail::one_sided(first == root_class(b), decltype(classifier)::error_bound(nodes));
}

/// Whether the trees of two edge lists are isomorphic.
template <std::ranges::sized_range A = std::vector<std::pair<int, int>>,
          std::ranges::sized_range B = std::vector<std::pair<int, int>>>
[[nodiscard]] verdict same_tree(const A& a, const B& b, const seed& source = seed::random()) {
  const std::size_t nodes = std::ranges::size(a) + std::ranges::size(b) + 2;
  detail::tree_classifier<detail::wide_field> classifier{source, nodes};
  const std::vector<std::uint32_t> first = detail::classify_unrooted(classifier, a);
  return detail::one_sided(first == detail::classify_unrooted(classifier, b),
                           decltype(classifier)::error_bound(nodes));
}

}  // namespace hashbound
