// Each form of constructor and each kind of argument, beside the standard containers.

#include <gtest/gtest.h>

#include <map>
#include <memory_resource>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/containers/fks_map.hpp>
#include <hashbound/containers/skip_set.hpp>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

using entry = std::pair<const int, int>;
using entry_allocator = std::pmr::polymorphic_allocator<entry>;

/// Has only what the standard asks of an input iterator. It yields 0, 1, ... or pairs of them.
template <class Value>
struct bare_input {
  using iterator_category = std::input_iterator_tag;
  using value_type = Value;
  using difference_type = std::ptrdiff_t;
  using pointer = void;
  using reference = Value;

  Value operator*() {  // NOLINT(readability-make-member-function-const): that is the test.
    if constexpr (std::is_integral_v<Value>) {
      return at;
    } else {
      return {at, -at};
    }
  }
  bare_input& operator++() { return ++at, *this; }
  bool operator==(const bare_input&) const = default;
  template <class Other>
  void operator,(const Other&) = delete;

  int at;
};

// Deduction.

template <class Type>
struct arguments_of;
template <template <class...> class Template, class... Types>
struct arguments_of<Template<Types...>> {
  using type =
      std::tuple<std::conditional_t<std::is_same_v<Types, std::hash<int>>, hash<int>, Types>...>;
};

template <class Ours, class Standard>
constexpr bool deduced_alike =
    std::is_same_v<typename arguments_of<Ours>::type, typename arguments_of<Standard>::type>;

#define DEDUCES_AS(ours, standard, ...) \
  static_assert(deduced_alike<decltype(ours(__VA_ARGS__)), decltype(standard(__VA_ARGS__))>)

#define DEDUCES_HASHED(ours, standard, allocator, ...)                         \
  DEDUCES_AS(ours, standard, __VA_ARGS__);                                     \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8);                                  \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8, masked_hash{});                   \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8, masked_hash{}, counting_equal{}); \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8, allocator);                       \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8, masked_hash{}, allocator);        \
  DEDUCES_AS(ours, standard, __VA_ARGS__, 8, masked_hash{}, counting_equal{}, allocator)

#define DEDUCES_ORDERED(ours, standard, allocator, ...)      \
  DEDUCES_AS(ours, standard, __VA_ARGS__);                   \
  DEDUCES_AS(ours, standard, __VA_ARGS__, std::greater<>{}); \
  DEDUCES_AS(ours, standard, __VA_ARGS__, allocator);        \
  DEDUCES_AS(ours, standard, __VA_ARGS__, std::greater<>{}, allocator)

constexpr bare_input<entry> first_entry{0};
constexpr bare_input<int> first_number{0};
constexpr std::pair listed{1, 2};
using number_allocator = std::pmr::polymorphic_allocator<int>;

DEDUCES_HASHED(cuckoo_map, std::unordered_map, entry_allocator{}, first_entry, first_entry);
DEDUCES_HASHED(cuckoo_map, std::unordered_map, entry_allocator{}, {listed, listed});
DEDUCES_HASHED(chained_map, std::unordered_map, entry_allocator{}, first_entry, first_entry);
DEDUCES_HASHED(chained_map, std::unordered_map, entry_allocator{}, {listed, listed});
DEDUCES_HASHED(cuckoo_set, std::unordered_set, number_allocator{}, first_number, first_number);
DEDUCES_HASHED(cuckoo_set, std::unordered_set, number_allocator{}, {1, 2});
DEDUCES_ORDERED(skip_map, std::map, entry_allocator{}, first_entry, first_entry);
DEDUCES_ORDERED(skip_map, std::map, entry_allocator{}, {listed, listed});
DEDUCES_ORDERED(skip_set, std::set, number_allocator{}, first_number, first_number);
DEDUCES_ORDERED(skip_set, std::set, number_allocator{}, {1, 2});

template <class Kind>
using arena_map = typename Kind::template map<int, int, entry_allocator>;

static_assert(std::is_same_v<decltype(cuckoo_map(first_entry, first_entry, entry_allocator{})),
                             arena_map<cuckoo>>);
static_assert(
    std::is_same_v<decltype(chained_map({listed}, entry_allocator{})), arena_map<chained>>);
static_assert(std::is_same_v<decltype(skip_map(arena_map<skip>{}, std::pmr::new_delete_resource())),
                             arena_map<skip>>);
static_assert(
    std::is_same_v<decltype(fks_map(first_entry, first_entry, seed{1})), fks_map<int, int>>);
static_assert(std::is_same_v<decltype(fks_map{listed, listed}), fks_map<int, int>>);

// Constructors and arguments.

template <class Kind>
class Construction : public testing::Test {};
using constructed_kinds = testing::Types<cuckoo, chained, skip>;
TYPED_TEST_SUITE(Construction, constructed_kinds, );

template <class Map>
std::map<int, int> sorted(const Map& m) {
  return {m.begin(), m.end()};
}

TYPED_TEST(Construction, TakesBareIteratorsOrAListWithAnAllocator) {
  using map = arena_map<TypeParam>;
  std::pmr::monotonic_buffer_resource arena;
  const bare_input<entry> last{50};
  const std::map<int, int> expected(first_entry, last);
  map read(first_entry, last, &arena);
  EXPECT_EQ(sorted(read), expected);
  EXPECT_EQ(read.get_allocator().resource(), &arena);

  map listed_map({{0, 0}, {1, -1}}, &arena);
  EXPECT_EQ(listed_map.size(), 2);
  listed_map.insert(first_entry, last);
  EXPECT_EQ(sorted(listed_map), expected);
  EXPECT_EQ(listed_map.get_allocator().resource(), &arena);
  EXPECT_EQ((read = {{7, 8}}).at(7), 8);
}

TEST(Construction, SetsAndFixedMapsTakeThemToo) {
  const bare_input<int> last{50};
  EXPECT_EQ(cuckoo_set<int>(first_number, last, std::allocator<int>{}).size(), 50);
  EXPECT_EQ(*skip_set<int>(first_number, last).rbegin(), 49);
  EXPECT_TRUE(cuckoo_set<int>({5}, std::allocator<int>{}).contains(5));  // No count of buckets.
  const bare_input<entry> last_entry{50};
  EXPECT_EQ(sorted(fks_map(first_entry, last_entry)), std::map(first_entry, last_entry));
}

TEST(Construction, AFunctionMayHaveAnExplicitDefaultConstructor) {
  struct picky : std::hash<int>, std::less<> {
    explicit picky() = default;
    using std::hash<int>::operator();
    using std::less<>::operator();
  };
  EXPECT_TRUE((cuckoo_set<int, picky>().empty() && skip_set<int, picky>().empty() &&
               fks_map<int, int, picky>().empty()));
}

template <class Iterator>
struct handle {
  operator Iterator() { return at; }  // Not const.
  Iterator at;
};

template <class Container>
void erase_through_handles(Container container) {
  handle<typename Container::iterator> named{container.begin()};
  container.erase(named);
  container.erase(handle<typename Container::iterator>{container.begin()});
  container.erase(handle<typename Container::const_iterator>{container.begin()});
  container.erase(container.cbegin());
  EXPECT_EQ(container.size(), 1);
}

TYPED_TEST(Construction, ErasesWhatConvertsToAnIterator) {
  erase_through_handles(arena_map<TypeParam>(first_entry, bare_input<entry>{5}));
  erase_through_handles(typename TypeParam::template map<std::string, std::string>{
      {"a", ""}, {"b", ""}, {"c", ""}, {"d", ""}, {"e", ""}});
}

TEST(Construction, SetsEraseWhatConvertsToAnIterator) {
  erase_through_handles(cuckoo_set<int>{1, 2, 3, 4, 5});
  erase_through_handles(skip_set<int, std::less<>>{1, 2, 3, 4, 5});
}

TEST(Construction, ZerosInBracesAreAKeyAndNoIterator) {
  cuckoo_set<std::pair<int, int>> cells{{0, 0}, {0, 1}};
  EXPECT_EQ(cells.erase({0, 0}), 1);
  skip_set<std::array<int, 1>> rows{{0}, {1}};
  EXPECT_EQ(rows.erase({0}), 1);
}

struct anchored {
  explicit anchored(int given) : number(given) { fuse::burn(); }
  anchored(anchored&&) = delete;
  friend int hash_fields(const anchored& self) { return fuse::burn(), self.number; }
  friend bool operator==(const anchored&, const anchored&) = default;
  friend bool operator<(const anchored& a, const anchored& b) {
    return fuse::burn(), a.number < b.number;
  }

  int number;
};

TYPED_TEST(Construction, EmplacesAKeyThatCannotMove) {
  using item = fragile<false>;
  {
    typename TypeParam::template map<anchored, item> m{seed{1}};
    std::map<int, int> expected;
    for (int step = 0; step < 300; ++step) {
      const int key = step * step % 211;
      bool added = false;
      throw_everywhere([&] { added = m.emplace(key, step).second; },
                       [&] { ASSERT_EQ(item::alive, expected.size()); });
      ASSERT_EQ(added, expected.emplace(key, step).second);
    }
    EXPECT_EQ(m.size(), expected.size());
    for (const auto& [key, value] : expected) ASSERT_EQ(m.at(anchored{key}).number(), value);
  }
  EXPECT_EQ(item::alive, 0);
}

}  // namespace
}  // namespace hashbound::test
