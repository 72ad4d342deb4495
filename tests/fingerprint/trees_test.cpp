#include <algorithm>
#include <map>
#include <numeric>

#include <hashbound/fingerprint/trees.hpp>

#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

using parent_array = std::vector<int>;
using edge_list = std::vector<std::pair<int, int>>;

/// Nested brackets, sorted: equal just for isomorphic subtrees.
std::string name_of(const parent_array& parents, int node) {
  std::vector<std::string> children;
  for (std::size_t at = 0; at < parents.size(); ++at) {
    if (parents[at] == node) children.push_back(name_of(parents, static_cast<int>(at)));
  }
  std::ranges::sort(children);
  return std::accumulate(children.begin(), children.end(), std::string{"("}) + ')';
}

parent_array relabelled(const parent_array& parents, std::mt19937_64& random) {
  std::vector<std::size_t> label(parents.size());
  std::iota(label.begin(), label.end(), 0);
  std::ranges::shuffle(label, random);
  parent_array result(parents.size(), -1);
  for (std::size_t at = 0; at < parents.size(); ++at) {
    if (parents[at] < 0) continue;
    result[label[at]] = static_cast<int>(label[static_cast<std::size_t>(parents[at])]);
  }
  return result;
}

edge_list edges_of(const parent_array& parents) {
  edge_list edges;
  for (std::size_t at = 0; at < parents.size(); ++at) {
    if (parents[at] >= 0) edges.emplace_back(static_cast<int>(at), parents[at]);
  }
  return edges;
}

/// Grows each tree by a leaf in every way, and counts those of each size that `same` tells apart.
template <class Same>
std::vector<std::size_t> count_trees(const Same& same) {
  std::mt19937_64 random{1};
  std::vector<parent_array> trees{{-1}};
  std::vector<std::size_t> counts{1};
  while (counts.size() < 9) {
    std::vector<parent_array> larger;
    for (const parent_array& tree : trees) {
      for (std::size_t parent = 0; parent < tree.size(); ++parent) {
        parent_array grown = tree;
        grown.push_back(static_cast<int>(parent));
        grown = relabelled(grown, random);
        if (std::ranges::none_of(larger, [&](const auto& known) { return same(known, grown); })) {
          larger.push_back(grown);
        }
      }
    }
    trees = larger;
    counts.push_back(trees.size());
  }
  return counts;
}

TEST(Trees, CountsAreTheKnownOnes) {
  EXPECT_THAT(count_trees([](auto& a, auto& b) { return same_rooted_tree(a, b, seed{1}).value; }),
              testing::ElementsAre(1, 1, 2, 4, 9, 20, 48, 115, 286));
  EXPECT_THAT(count_trees([](auto& a, auto& b) {
                return same_tree(edges_of(a), edges_of(b), seed{1}).value;
              }),
              testing::ElementsAre(1, 1, 1, 2, 3, 6, 11, 23, 47));
  EXPECT_TRUE(same_tree({}, {}));
  EXPECT_FALSE(same_tree({}, {{0, 1}}));
  EXPECT_FALSE(same_tree({{0, 1}, {1, 2}}, {{0, 1}, {1, 2}, {2, 3}}));
  EXPECT_FALSE(same_rooted_tree({-1}, {-1, 0}));
}

TEST(Trees, ClassesAgreeWithCanonicalNames) {
  std::mt19937_64 random{1};
  for (std::uint64_t round = 0; round < 100; ++round) {
    parent_array parents{-1};
    while (parents.size() <= round) parents.push_back(static_cast<int>(random() % parents.size()));
    parents = relabelled(parents, random);
    const auto classes = subtree_classes(parents, seed{round}).value;
    std::map<std::string, std::uint32_t> named;
    for (std::size_t at = 0; at < parents.size(); ++at) {
      const auto known = named.emplace(name_of(parents, static_cast<int>(at)), classes[at]).first;
      ASSERT_EQ(known->second, classes[at]);
    }
    ASSERT_EQ(std::ranges::max(classes) + 1, named.size());
    ASSERT_EQ(named.at("()"), 0);
    ASSERT_EQ(subtree_classes(std::vector<std::size_t>{parents.begin(), parents.end()}).value,
              classes);
  }
}

TEST(Trees, APathOfAMillionNeedsNoStack) {
  parent_array path(1'000'000);
  std::iota(path.begin(), path.end(), -1);
  const auto classes = subtree_classes(path, seed{1});
  EXPECT_EQ(classes.value[0], 999'999);
  EXPECT_LT(classes.error_bound, 0x1p-88);
  const edge_list edges = edges_of(path);
  path.back() = 1;
  EXPECT_TRUE(same_tree(edges, edges));
  EXPECT_FALSE(same_tree(edges, edges_of(path)));
}

TEST(Trees, WhatIsNoTreeIsRefused) {
  for (const auto& [parents, cause] : std::vector<std::pair<parent_array, std::string>>{
           {{}, "marks the root"},
           {{0}, "marks the root"},
           {{-1, -1}, "node 1 is a second root"},
           {{-1, 2}, "node 1 is 2, which is no node"},
           {{-1, -2}, "node 1 is -2, which is no node"},
           {{-1, 1}, "node 1 is its own ancestor"},
           {{-1, 2, 3, 2}, "node 2 is its own ancestor"}}) {
    EXPECT_THAT(
        message_of<std::invalid_argument>([&p = parents] { (void)same_rooted_tree({-1}, p); }),
        HasSubstr(cause));
  }
  // Of these lists of 3 edges, Cayley's 16 trees on 4 nodes pass, in 6 orders and 8 directions.
  int trees = 0;
  for (int code = 0; code < 25 * 25 * 25; ++code) {
    const edge_list edges{{code % 5 - 1, code / 5 % 5},
                          {code / 25 % 5, code / 125 % 5},
                          {code / 625 % 5, code / 3125}};
    trees += message_of<std::invalid_argument>([&] {
               (void)same_tree(edges, edges, seed{1});
             }).starts_with("this is no tree")
                 ? 0
                 : 1;
  }
  EXPECT_EQ(trees, 16 * 6 * 8);
}

TEST(TreesBound, SmallFieldsConfuseTreesAsRarelyAsPromised) {
  using classifier = detail::tree_classifier<detail::mersenne_field<7>>;
  // The root's two children each have a path of 3, and besides a path of 2 or two leaves.
  const parent_array tree{-1, 0, 0, 1, 3, 4, 2, 6, 7, 1, 9, 2, 2};
  const auto truth = subtree_classes(tree).value;
  constexpr int draws = 50'000;
  int failures = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    classifier small{seed{number}, tree.size()};
    failures += detail::classify_rooted(small, tree).first != truth ? 1 : 0;
  }
  // The proof needs only the number of classes, which is the sharper test.
  expect_rare("classes mod 127", failures, classifier::error_bound(std::ranges::max(truth) + 1),
              draws);
  EXPECT_GT(failures, 0);
}

}  // namespace
}  // namespace hashbound::test
