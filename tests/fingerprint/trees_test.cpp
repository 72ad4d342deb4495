#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <set>
#include <unordered_set>

#include <hashbound/containers/cuckoo_set.hpp>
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

TEST(TreeHash, CountsAreTheKnownOnes) {
  const tree_hash shape{seed{1}};
  std::mt19937_64 random{1};
  std::vector<parent_array> trees{{-1}};
  std::vector<std::pair<std::size_t, std::size_t>> counts;
  std::set<fingerprint> all;
  while (counts.size() < 10) {
    std::unordered_set<fingerprint> rooted;
    cuckoo_set<fingerprint> unrooted;
    for (const parent_array& tree : std::exchange(trees, {})) {
      for (std::size_t parent = 0; parent < tree.size(); ++parent) {
        parent_array grown = tree;
        grown.push_back(static_cast<int>(parent));
        grown = relabelled(grown, random);
        if (rooted.insert(shape.rooted(grown)).second) trees.push_back(grown);
        unrooted.insert(shape.unrooted(edges_of(grown)));
      }
    }
    counts.emplace_back(rooted.size(), unrooted.size());
    all.insert(rooted.begin(), rooted.end());
    all.insert(unrooted.begin(), unrooted.end());
  }
  const decltype(counts) known{{1, 1},   {2, 1},    {4, 2},    {9, 3},     {20, 6},
                               {48, 11}, {115, 23}, {286, 47}, {719, 106}, {1842, 235}};
  EXPECT_EQ(counts, known);
  EXPECT_EQ(all.size(), 3046 + 435);
}

// tests/python/test_stored_values.py derives these from the definition.
TEST(TreeHash, StoredValuesStay) {
  const tree_hash shape{seed{1}};
  const parent_array tree{-1, 0, 0, 1, 1, 1, 2};
  EXPECT_EQ(shape.rooted(tree), (fingerprint{0x73b9e740b5ed0543, 0x67b8ffe3af74b466, 7}));
  EXPECT_EQ(shape.unrooted(edges_of(tree)),
            (fingerprint{0x487d83e51a655809, 0x0c90c18c25ecf2e5, 7}));
  EXPECT_EQ(shape.unrooted({{0, 1}}), (fingerprint{0x820dc188ac7ef79d, 0x7cb7b8c61dc1aa98, 2}));
  const std::vector<fingerprint> parts = shape.subtrees(tree);
  EXPECT_EQ(parts[0], shape.rooted(tree));
  EXPECT_EQ(parts[1], shape.rooted({3, 3, 3, -1}));
  EXPECT_EQ(parts[6], shape.rooted({-1}));
  EXPECT_NE(shape.unrooted({}), shape.rooted({-1}));
  EXPECT_NE(tree_hash{seed{2}}.rooted(tree), shape.rooted(tree));
}

TEST(TreeHash, APathOfAMillionNeedsNoStack) {
  const tree_hash shape{seed{1}};
  parent_array down(1'000'000);
  std::iota(down.begin(), down.end(), -1);
  parent_array up(down.size());
  std::iota(up.begin(), up.end(), 1);
  up.back() = -1;
  const verdict same = tree_hash::same(shape.rooted(down), shape.rooted(up));
  EXPECT_TRUE(same);
  EXPECT_DOUBLE_EQ(same.error_bound, 1e6 * 0x1p-127);
  down.back() = 1;
  EXPECT_FALSE(tree_hash::same(shape.unrooted(edges_of(down)), shape.unrooted(edges_of(up))));
}

/// A root with some leaves, and with a child for each of `stars` that has so many leaves.
parent_array with_stars(std::size_t leaves, std::initializer_list<std::size_t> stars) {
  parent_array parents(leaves + 1, 0);
  parents[0] = -1;
  for (const std::size_t star : stars) {
    parents.push_back(0);
    parents.resize(parents.size() + star, static_cast<int>(parents.size() - 1));
  }
  return parents;
}

TEST(TreesBound, StoredValuesCollideAsRarelyAsPromised) {
  using polynomial = detail::tree_polynomial<detail::mersenne_field<7>>;
  constexpr int draws = 10'000;
  std::array<int, 3> collisions{};
  for (std::uint64_t number = 0; number < draws; ++number) {
    polynomial small{seed{number}};
    const auto rooted = [&](const parent_array& tree) {
      return small.rooted(detail::classify_rooted(small, tree).first[0]);
    };
    const auto unrooted = [&](const parent_array& tree) {
      return small.unrooted(detail::classify_unrooted(small, edges_of(tree)));
    };
    // Both differences have the factor x[0]^19 - x[0], which has 19 roots mod 127.
    collisions[0] += rooted(with_stars(19, {1})) == rooted(with_stars(1, {19})) ? 1 : 0;
    collisions[1] += unrooted(with_stars(19, {1, 19})) == unrooted(with_stars(1, {19, 19})) ? 1 : 0;
    collisions[2] += rooted({-1, 0, 0}) == unrooted({-1, 0, 0}) ? 1 : 0;
  }
  expect_rare("rooted values mod 127", collisions[0], polynomial::collision_bound(22), draws);
  expect_rare("unrooted values mod 127", collisions[1], polynomial::collision_bound(42), draws);
  expect_rare("one of each mod 127", collisions[2], polynomial::collision_bound(3), draws);
  EXPECT_GT(collisions[0], 0.8 * polynomial::collision_bound(22) * draws);
}

}  // namespace
}  // namespace hashbound::test
