// The containers' part of the program written against release 0.1.0: see library_test.cpp.

#include <array>
#include <concepts>
#include <iterator>
#include <utility>
#include <vector>

#include <gtest/gtest.h>
#include <hashbound/hashbound.hpp>

namespace {

namespace hb = hashbound;

/// Takes elements with the keys 1 and 2, and returns a table of both.
template <class T>
T use_any_table(const typename T::value_type& one, const typename T::value_type& two) {
  static_assert(std::same_as<typename T::key_type, int> &&
                std::same_as<typename T::reference, decltype(*typename T::pointer{})> &&
                std::same_as<typename T::const_reference, decltype(*typename T::const_pointer{})> &&
                std::signed_integral<typename T::difference_type>);
  T table{hb::seed{7}};
  const typename T::allocator_type allocator = table.get_allocator();
  T other{T{one, two}, allocator};
  const typename T::iterator first = table.insert(one).first;
  EXPECT_TRUE(first == table.begin() && std::next(table.cbegin()) == table.cend());
  EXPECT_FALSE(table.emplace(one).second);
  table.merge(other);
  const typename T::size_type erased =
      table.erase(2) + hb::erase_if(other, [](auto&) { return true; });
  EXPECT_TRUE(erased == 2 && other.empty() && table.size() < table.max_size());
  const typename T::const_iterator second = table.emplace_hint(table.end(), two);
  EXPECT_TRUE(second == table.find(2) && second == table.equal_range(2).first);
  table.swap(other);
  swap(table, other);
  other = table;
  EXPECT_TRUE(other == table && table.contains(1) && table.count(3) == 0);
  other.clear();
  EXPECT_TRUE(other != table);
  const hb::container_shape shape = table.shape();
  EXPECT_TRUE(shape.load >= 0 && shape.longest_chain < 9 && shape.levels < 9 &&
              shape.rebuilds < 9 && shape.bytes > 0);
  return table;
}

template <class T>
T use_map() {
  T table = use_any_table<T>({1, 10}, {2, 20});
  EXPECT_FALSE(table.try_emplace(1, 0).second);
  table.insert_or_assign(2, typename T::mapped_type{21});
  EXPECT_EQ(table[1] + table.at(2), 31);
  return table;
}

template <class T>
T use_hashed(T table) {
  const typename T::hasher hash = table.hash_function();
  const typename T::key_equal equal = table.key_eq();
  EXPECT_TRUE(hash(1) != hash(2) && equal(1, 1));
  table.max_load_factor(0.5F);
  table.rehash(10);
  table.reserve(100);
  EXPECT_TRUE(table.bucket_count() >= 200 && table.load_factor() < table.max_load_factor());
  return table;
}

template <class T>
void use_cuckoo(T table) {
  std::vector<typename T::iterator> found(2);
  table.find_many(std::array{2, 3}, found);
  EXPECT_TRUE(found[0] == table.find(2) && found[1] == table.end());
}

template <class T>
void use_ordered(T table) {
  const typename T::key_compare less = table.key_comp();
  const typename T::value_compare before = table.value_comp();
  const typename T::reverse_iterator last = table.rbegin();
  const typename T::const_reverse_iterator end = table.crend();
  EXPECT_TRUE(less(1, 2) && before(*table.begin(), *last) && T{} < table);
  EXPECT_TRUE(last == table.crbegin() && end == table.rend());
  EXPECT_TRUE(table.lower_bound(2) == table.upper_bound(1));
  EXPECT_TRUE(table.select(table.rank(2)) == table.find(2));
}

TEST(Surface, CuckooTables) {
  use_cuckoo(use_hashed(use_map<hb::cuckoo_map<int, int>>()));
  use_cuckoo(use_hashed(use_any_table<hb::cuckoo_set<int>>(1, 2)));
}

TEST(Surface, ChainedMaps) {
  using map = hb::chained_map<int, int>;
  EXPECT_GE(use_hashed(use_map<map>()).chain_limit(), 2U);
  EXPECT_EQ(map{hb::chain_placement::one_choice},
            map(hb::chain_placement::two_choice, hb::seed{7}));
}

TEST(Surface, SkipLists) {
  use_ordered(use_map<hb::skip_map<int, int>>());
  use_ordered(use_any_table<hb::skip_set<int>>(1, 2));
}

TEST(Surface, FksMaps) {
  using map = hb::fks_map<int, int>;
  static_assert(std::same_as<map::value_type, std::pair<const map::key_type, map::mapped_type>> &&
                std::same_as<map::hasher, hb::hash<int>> &&
                std::predicate<map::key_equal, int, int>);
  map table{{{1, 10}, {2, 20}}, hb::seed{7}};
  const std::pair<map::iterator, map::const_iterator> ends{table.find(1), table.end()};
  const map::size_type size = table.size();
  EXPECT_TRUE(ends.first == table.begin() && table.find(3) == ends.second && size == 2 &&
              !table.empty());
  EXPECT_TRUE(table.contains(1) && table.count(2) == 1 && table.at(2) == 20);
  EXPECT_GT(map{std::vector(table.begin(), table.end())}.shape().bytes, 0U);
}

}  // namespace
