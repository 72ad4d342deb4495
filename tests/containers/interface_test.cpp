// What a program written for the standard maps relies on.

#include <gtest/gtest.h>

#include <filesystem>
#include <memory_resource>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/containers/skip_set.hpp>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

template <class Kind>
class Interface : public testing::Test {};
using kinds = testing::Types<cuckoo, chained, skip>;
TYPED_TEST_SUITE(Interface, kinds, );

template <class Kind>
using text_map = typename Kind::template map<std::string, std::string>;

std::string long_text(int number) { return std::string(30, 'x') + std::to_string(number); }

TYPED_TEST(Interface, TakesEveryWayOfInserting) {
  using map = text_map<TypeParam>;
  static_assert(std::ranges::forward_range<map> && std::ranges::forward_range<const map>);
  static_assert(std::is_nothrow_move_constructible_v<map> &&
                std::is_nothrow_move_assignable_v<map>);
  map m{{"a", "1"}, {"a", "lost"}};
  const typename map::value_type b{"b", "2"};
  m.insert(b);
  m.insert({"c", "3"});
  m.insert(std::pair{"d", "4"});
  m.insert(m.end(), {"e", "5"});
  m.insert({{"f", "6"}, {"g", "7"}});
  m.emplace(std::piecewise_construct, std::tuple{1U, 'h'}, std::tuple{2U, '8'});
  m.emplace();
  m.emplace_hint(m.begin(), "i", "9");
  m.try_emplace(m.cend(), "j", 2U, '0');
  m.insert_or_assign(m.end(), "b", "new");
  m[std::string_view{"k"}] = "11";
  const std::vector<std::pair<std::string, std::string>> expected{
      {"", ""},   {"a", "1"}, {"b", "new"}, {"c", "3"}, {"d", "4"},  {"e", "5"},
      {"f", "6"}, {"g", "7"}, {"h", "88"},  {"i", "9"}, {"j", "00"}, {"k", "11"}};
  EXPECT_TRUE(m == map(expected.begin(), expected.end()));
  m["k"] = "other";
  EXPECT_TRUE(m != map(expected.begin(), expected.end()));
  m = {{"z", "1"}};
  EXPECT_EQ(m.size(), 1);
}

TYPED_TEST(Interface, LooksUpStringsByView) {
  text_map<TypeParam> m{{"key", "value"}};
  const std::string_view key = "key";
  EXPECT_EQ(std::as_const(m).at(key), "value");
  EXPECT_TRUE(m.contains("key") && m.count(key) == 1 && m.count("") == 0);
  EXPECT_TRUE(m.equal_range(key) == std::pair(m.begin(), m.end()));
  EXPECT_THROW(m.at("absent"), std::out_of_range);
  EXPECT_EQ(m.erase(key), 1);
  EXPECT_TRUE(m.empty() && m.begin() == m.end());
}

TYPED_TEST(Interface, AQueryThatIsNoViewBecomesAString) {
  // As paths, these two are in the other order.
  text_map<TypeParam> m{{"a.txt", "1"}};
  const std::filesystem::path nested = "a/b";
  m[nested] = "2";
  EXPECT_EQ(m.at("a.txt") + m.at(nested), "12");
  EXPECT_EQ(m.erase(nested), 1);
}

TYPED_TEST(Interface, TakesConstKeysAndMappedReferences) {
  std::array<int, 50> cells{};
  typename TypeParam::template map<const std::string, int&> m;
  for (int& cell : cells) m.emplace(std::to_string(m.size()), cell);
  m.at("7") = 1;
  EXPECT_EQ(cells[7], 1);
}

TYPED_TEST(Interface, ADestructorFindsItsElementGone) {
  typename TypeParam::template map<int, std::shared_ptr<void>> m;
  std::size_t erased_again = 1;
  m[1] = {nullptr, [&](void* /*nothing*/) { erased_again = m.erase(1); }};
  m.erase(1);
  EXPECT_EQ(erased_again, 0);
}

TYPED_TEST(Interface, AnArgumentMayBeAnElement) {
  text_map<TypeParam> m{seed{1}};
  m[long_text(0)] = long_text(1);
  for (int number = 1; number < 3000; ++number) {
    // The key and the value both come from the map, through every growth and eviction.
    const std::string& next = m.at(long_text(number - 1));
    const auto added = number % 2 == 0 ? m.emplace(next, next) : m.try_emplace(next, next);
    ASSERT_EQ(added.first->first, long_text(number));
    ASSERT_EQ(std::exchange(added.first->second, long_text(number + 1)), long_text(number));
  }
}

TYPED_TEST(Interface, ErasingWhileIteratingVisitsEachElementOnce) {
  text_map<TypeParam> m{seed{1}};
  for (int number = 0; number < 1000; ++number) m[long_text(number)];
  std::set<std::string> unseen;
  for (const auto& [key, value] : m) unseen.insert(key);
  std::size_t kept = 0;
  for (auto at = m.begin(); at != m.end();) {
    ASSERT_EQ(unseen.erase(at->first), 1);
    switch (unseen.size() % 4) {
      case 0:
        at = m.erase(at);
        break;
      case 1:
        m.erase(at++);
        break;
      case 2:  // An element ahead of the iterator must not turn up later.
        if (const auto ahead = std::next(at); ahead != m.end()) {
          unseen.erase(ahead->first);
          m.erase(std::string{ahead->first});
        }
        [[fallthrough]];
      default:
        ++at;
        ++kept;
    }
  }
  EXPECT_TRUE(unseen.empty());
  EXPECT_EQ(m.size(), kept);
  EXPECT_TRUE(m.erase(std::next(m.cbegin()), m.cend()) == m.end());
  EXPECT_EQ(m.size(), 1);
}

TYPED_TEST(Interface, MovesSwapsAndMerges) {
  text_map<TypeParam> a{{"1", "a"}, {"2", "a"}};
  text_map<TypeParam> b{{"2", "b"}, {"3", "b"}};
  const std::string* address = &a.at("1");
  using std::swap;
  swap(a, b);
  text_map<TypeParam> c = std::move(b);
  EXPECT_EQ(&c.at("1"), address);
  b["4"] = "again";  // NOLINT(bugprone-use-after-move): it is left empty and usable.
  EXPECT_EQ(b.size(), 1);
  c.merge(a);
  EXPECT_TRUE(c == (text_map<TypeParam>{{"1", "a"}, {"2", "a"}, {"3", "b"}}));
  EXPECT_TRUE(a == (text_map<TypeParam>{{"2", "b"}}));
  const auto& itself = c;
  c = itself;
  EXPECT_EQ(c.size(), 3);
}

TYPED_TEST(Interface, HoldsMoveOnlyAndImmovableTypes) {
  struct alignas(64) pinned {
    explicit pinned(int given) : number(given) {}
    std::mutex lock;
    int number;
  };
  typename TypeParam::template map<std::unique_ptr<int>, pinned> m;
  for (int number = 0; number < 300; ++number) m.try_emplace(std::make_unique<int>(number), number);
  ASSERT_EQ(m.size(), 300);
  for (const auto& [key, value] : m) {
    ASSERT_EQ(*key, value.number);
    ASSERT_EQ(reinterpret_cast<std::uintptr_t>(&value) % 64, 0);
    ASSERT_EQ(&m.at(key), &value);
  }
}

template <class Kind>
struct tree {
  typename Kind::template map<int, tree> children;
};

TYPED_TEST(Interface, TheMappedTypeMayHoldTheMap) {
  tree<TypeParam> root;
  for (int number = 0; number < 100; ++number) root.children[number % 20].children[number];
  EXPECT_EQ(root.children.at(7).children.size(), 5);
}

template <class Kind, bool Propagates>
void assign_between_allocators() {
  using allocator = ledger_allocator<std::pair<const int, std::string>, Propagates>;
  using map = typename Kind::template map<int, std::string, allocator>;
  ledger first;
  ledger second;
  {
    map source{allocator{first}};
    for (int number = 0; number < 100; ++number) source[number] = long_text(number);
    EXPECT_EQ(source.shape().bytes, first.bytes);
    map copied{allocator{second}};
    map moved{allocator{second}};
    copied[-1] = moved[-1] = "old";
    copied = source;
    moved = std::move(source);
    EXPECT_TRUE(copied == moved && moved.size() == 100 && moved.at(7) == long_text(7));
    EXPECT_EQ(copied.get_allocator().book, Propagates ? &first : &second);
    EXPECT_EQ(moved.get_allocator().book, Propagates ? &first : &second);
  }
  EXPECT_TRUE(first.bytes == 0 && second.bytes == 0);
}

TYPED_TEST(Interface, MemoryGoesBackToTheAllocatorThatGaveIt) {
  assign_between_allocators<TypeParam, false>();
  assign_between_allocators<TypeParam, true>();
}

TYPED_TEST(Interface, ElementsGetAPolymorphicAllocator) {
  std::pmr::monotonic_buffer_resource arena;
  using allocator = std::pmr::polymorphic_allocator<std::pair<const int, std::pmr::string>>;
  typename TypeParam::template map<int, std::pmr::string, allocator> m{allocator{&arena}};
  for (int number = 0; number < 100; ++number) m.emplace(number, long_text(number));
  for (const auto& [key, value] : m) ASSERT_EQ(value.get_allocator().resource(), &arena);
}

TEST(Interface, SwapsAllOfADerivedClass) {
  struct labelled : cuckoo_set<int> {
    int label;
  };
  labelled a{{1}, 1};
  labelled b{{2}, 2};
  using std::swap;
  swap(a, b);
  EXPECT_TRUE(a.contains(2) && a.label == 2);
}

TEST(Interface, DeducesItsTypes) {
  const std::vector<std::pair<int, char>> pairs{{1, 'a'}};
  EXPECT_EQ(cuckoo_map(pairs.begin(), pairs.end()).at(1), 'a');
  EXPECT_EQ((chained_map{std::pair{1, 'a'}, std::pair{2, 'b'}}.at(2)), 'b');
  EXPECT_EQ(skip_map(pairs.begin(), pairs.end()).at(1), 'a');
  EXPECT_EQ((cuckoo_set{1, 2, 2}.size()), 2);
  EXPECT_TRUE((skip_set{3, 1} < skip_set{2}));
}

}  // namespace
}  // namespace hashbound::test
