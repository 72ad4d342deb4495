#include <algorithm>
#include <map>
#include <numeric>
#include <vector>

#include <hashbound/fingerprint/trees.hpp>

#include "data.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr std::uint32_t nodes = 1'000'000;
constexpr std::uint32_t no_parent = ~std::uint32_t{0};
using numbers = std::vector<std::uint32_t>;

/// The textbook method: a class is the sorted list of the children's classes. Flat arrays, and no
/// recursion, leave the map as its only handicap.
numbers canonical_names(const numbers& parents) {
  numbers ends(parents.size() + 1);
  numbers order;
  order.reserve(parents.size());
  for (const std::uint32_t parent : parents) {
    if (parent != no_parent) ++ends[parent];
  }
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  numbers children(parents.size());
  for (std::uint32_t node = 0; node < parents.size(); ++node) {
    if (parents[node] == no_parent) {
      order.push_back(node);
    } else {
      children[--ends[parents[node]]] = node;
    }
  }
  for (std::size_t at = 0; at < order.size(); ++at) {
    order.insert(order.end(), &children[ends[order[at]]], &children[ends[order[at] + 1]]);
  }
  std::map<numbers, std::uint32_t> names;
  numbers classes(parents.size());
  numbers key;
  std::ranges::reverse(order);
  for (const std::uint32_t node : order) {
    key.clear();
    for (auto at = ends[node]; at < ends[node + 1]; ++at) key.push_back(classes[children[at]]);
    std::ranges::sort(key);
    classes[node] = names.try_emplace(key, names.size()).first->second;
  }
  return classes;
}

bool are_one_partition(const numbers& a, const numbers& b) {
  numbers image(a.size(), no_parent);
  for (std::size_t node = 0; node < a.size(); ++node) {
    if (image[a[node]] == no_parent) image[a[node]] = b[node];
    if (image[a[node]] != b[node]) return false;
  }
  return std::ranges::max(a) == std::ranges::max(b);
}

template <class Parent>
void compete(scoreboard& board, const std::string& shape, const Parent& parent_of) {
  numbers label(nodes);
  std::iota(label.begin(), label.end(), 0);
  for (const std::string& tree : {shape, shape + ", shuffled"}) {
    numbers parents(nodes, no_parent);
    for (std::uint32_t node = 1; node < nodes; ++node)
      parents[label[node]] = label[parent_of(node)];
    for (int round = 0; round < 3 * rounds; ++round) {
      numbers ours;
      numbers theirs;
      board.time(tree, "hashbound", nodes,
                 [&] { ours = hashbound::subtree_classes(parents).value; });
      board.time(tree, "std::map", nodes, [&] { theirs = canonical_names(parents); });
      require(are_one_partition(ours, theirs), "the classes");
    }
    board.print_ratio({tree, "std::map"}, {tree, "hashbound"});
    label = shuffled_order(nodes);
  }
}

}  // namespace

void trees_suite() {
  scoreboard board{"Subtree classes of 10^6 nodes, ns a node"};
  compete(board, "path", [](std::size_t node) { return node - 1; });
  compete(board, "star", [](std::size_t /*node*/) { return std::size_t{0}; });
  compete(board, "random", [](std::size_t node) { return nth_integer(node) % node; });
  board.print();
}

}  // namespace bench
