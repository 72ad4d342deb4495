#include <hashbound/containers/skip_set.hpp>

#include <gtest/gtest.h>

#include <cmath>
#include <iostream>
#include <string>
#include <vector>

#include <hashbound/containers/skip_map.hpp>

namespace hashbound::test {
namespace {

struct counting_less {
  bool operator()(int a, int b) const {
    ++calls;
    return a < b;
  }

  static inline std::size_t calls = 0;
};

TEST(SkipList, RankAndSelectAtTheEnds) {
  const skip_set<std::uint64_t> set{0, 5, ~std::uint64_t{0}};
  EXPECT_EQ(std::tuple(set.rank(0), set.rank(6), set.rank(~std::uint64_t{0})), std::tuple(0, 2, 2));
  EXPECT_TRUE(set.upper_bound(~std::uint64_t{0}) == set.end());
  EXPECT_EQ(*set.select(2), ~std::uint64_t{0});
  EXPECT_TRUE(set.select(3) == set.end() && set.select(~std::size_t{0}) == set.end());
  EXPECT_TRUE(skip_set<int>{}.rank(1) == 0);
}

TEST(SkipList, AQueryMayMatchSeveralKeys) {
  struct by_initial {
    using is_transparent = void;
    bool operator()(const std::string& a, const std::string& b) const { return a < b; }
    bool operator()(const std::string& a, char b) const { return a[0] < b; }
    bool operator()(char a, const std::string& b) const { return a < b[0]; }
  };
  skip_set<std::string, by_initial> set{"ant", "bat", "bee", "boa", "cat"};
  const auto [from, to] = set.equal_range('b');
  EXPECT_EQ(std::vector(from, to), (std::vector<std::string>{"bat", "bee", "boa"}));
  EXPECT_EQ(set.count('b'), 3);
  EXPECT_EQ(set.erase('b'), 3);
  // Here a hint of the query would round it.
  EXPECT_EQ((skip_set<int, std::less<>>{1, 2, 3}.rank(2.5)), 2);
}

TEST(SkipList, AnInsertionSearchesForTheKeyThatItWouldStore) {
  skip_map<int, int, std::less<>> m{{2, 0}};
  struct rounded {
    operator int() const { return 2; }
    auto operator<=>(int other) const { return 2.5 <=> other; }
  };
  ++m[rounded{}];
  EXPECT_TRUE(m.size() == 1 && m.at(2) == 1);
}

TEST(SkipList, IteratorsOutlastOtherChanges) {
  skip_set<int> set{500};
  const auto kept = set.begin();
  const auto end = set.end();
  for (int key = 0; key < 1000; ++key) set.insert(key);
  erase_if(set, [](int key) { return key % 100 != 0; });
  EXPECT_EQ(std::vector(kept, end), (std::vector{500, 600, 700, 800, 900}));
}

/// The mean height of the tallest of so many nodes, with a fair coin.
double ideal_height(int nodes) {
  double sum = 0;
  for (int level = 0; level < 64; ++level) sum += 1 - std::pow(1 - std::ldexp(1, -level), nodes);
  return sum;
}

TEST(SkipBound, HeightAndSearchCost) {
  for (const int size : {1, 16, 1000}) {
    constexpr int draws = 300;
    double height = 0;
    double comparisons = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      // Sorted input, and a history of a much larger list, must not matter.
      skip_set<int, counting_less> set{seed{number}};
      for (int key = 0; key < size + 500; ++key) set.insert(key);
      set.erase(set.select(static_cast<std::size_t>(size)), set.end());
      const container_shape shape = set.shape();
      height += static_cast<double>(shape.levels) / draws;
      counting_less::calls = 0;
      ASSERT_EQ(set.rank(size * 2 / 3), size * 2 / 3);  // Near the end, steps down are free.
      ASSERT_LE(counting_less::calls, shape.longest_chain);
      comparisons += static_cast<double>(counting_less::calls) / draws;
    }
    std::cout << size << " keys: mean height " << height << ", allowed " << std::log2(size) + 2
              << "; mean comparisons " << comparisons << ", allowed " << 2 * std::log2(size) + 5
              << '\n';
    // A height has a standard deviation below 2, so this is five standard errors.
    EXPECT_LE(height, std::log2(size) + 2 + 10 / std::sqrt(draws));
    EXPECT_GE(height, std::log2(size));
    EXPECT_NEAR(height, ideal_height(size), 10 / std::sqrt(draws));
    EXPECT_LE(comparisons, 2 * std::log2(size) + 5);
    // A search compares each smaller key that has no taller one after it among the smaller, and
    // each other key that is taller than all before it among the others. The deviation is below 5.
    const int smaller = size * 2 / 3;
    const double ideal =
        std::max(ideal_height(smaller) - 1, 0.0) + ideal_height(size - smaller) / 2;
    EXPECT_NEAR(comparisons, ideal, 25 / std::sqrt(draws));
  }
}

}  // namespace
}  // namespace hashbound::test
