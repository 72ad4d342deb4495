// Assignment and swap, when the hash, the equality or the comparison has a state and may throw.

#include <gtest/gtest.h>

#include <functional>
#include <map>
#include <unordered_map>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/containers/fks_map.hpp>
#include <hashbound/containers/skip_set.hpp>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

/// Which operations of a `salted` cannot throw. Its copies always can.
enum safe : unsigned { nothing = 0, construction = 1, assignment = 2, swapping = 4 };

/// A hash and an order that differ from one object to the next.
template <unsigned Safe>
struct salted {
  salted() = default;
  salted(const salted& other) : salt((fuse::burn(), other.salt)) {}
  // NOLINTBEGIN(performance-noexcept-move-constructor, performance-noexcept-swap, cert-oop54-cpp)
  salted(salted&& other) noexcept((Safe & construction) != 0) : salt(other.give<construction>()) {}
  salted& operator=(const salted& other) {
    fuse::burn();
    salt = other.salt;
    return *this;
  }
  salted& operator=(salted&& other) noexcept((Safe & assignment) != 0) {
    salt = other.give<assignment>();
    return *this;
  }
  friend void swap(salted& a, salted& b) noexcept((Safe & swapping) != 0) {
    const unsigned former = std::exchange(a.salt, b.salt);
    if constexpr ((Safe & swapping) == 0) fuse::burn();
    b.salt = former;
  }
  // NOLINTEND(performance-noexcept-move-constructor, performance-noexcept-swap, cert-oop54-cpp)
  ~salted() = default;

  template <unsigned Operation>
  unsigned give() {
    if constexpr ((Safe & Operation) == 0) fuse::burn();
    return std::exchange(salt, 1);
  }

  std::size_t operator()(unsigned key) const { return key * salt; }
  bool operator()(unsigned a, unsigned b) const { return a * salt < b * salt; }

  static inline unsigned latest = 1;
  unsigned salt = latest *= 0x9e3779b1;
};

struct equality_that_throws {
  bool operator()(unsigned a, unsigned b) const { return a == b; }

  salted<nothing> state;
};

template <class Function>
using cuckoo_with = cuckoo_map<unsigned, unsigned, Function>;
template <class Function>
using chained_with = chained_map<unsigned, unsigned, Function>;
template <class Function>
using fks_with = fks_map<unsigned, unsigned, Function>;
template <class Function>
using skip_with = skip_map<unsigned, unsigned, Function>;

template <class Ours, class Standard>
constexpr bool as_safe_as =
    (std::is_nothrow_swappable_v<Ours> ==
     std::is_nothrow_swappable_v<Standard>)&&(std::is_nothrow_move_assignable_v<Ours> ||
                                              !std::is_nothrow_move_assignable_v<Standard>);

template <class Function, class Standard = std::unordered_map<unsigned, unsigned, Function>>
constexpr bool all_as_safe =
    as_safe_as<cuckoo_with<Function>, Standard>&& as_safe_as<chained_with<Function>, Standard>&&
        as_safe_as<fks_with<Function>, Standard>&& as_safe_as<skip_with<Function>, Standard>&&
            as_safe_as<cuckoo_set<unsigned, Function>, Standard>&&
                as_safe_as<skip_set<unsigned, Function>, Standard>;

static_assert(all_as_safe<salted<nothing>> && all_as_safe<salted<assignment>> &&
              all_as_safe<salted<swapping>> && all_as_safe<salted<construction | assignment>>);
static_assert(!std::is_nothrow_move_assignable_v<fks_with<salted<nothing>>> &&
              !std::is_nothrow_move_constructible_v<fks_with<salted<nothing>>>);

/// Maps 100 keys from `from` on to themselves.
template <class Map>
Map hundred_from(unsigned from) {
  std::vector<std::pair<unsigned, unsigned>> pairs;
  for (unsigned key = from; key < from + 100; ++key) pairs.emplace_back(key, key);
  return Map(pairs.begin(), pairs.end());
}

/// The least key, or 0 if there is none. Checks that all can be found.
template <class Map>
unsigned least_of(const Map& m) {
  if (m.empty()) return 0;
  unsigned least = m.begin()->first;
  std::size_t found = 0;
  for (const auto& [key, value] : m) {
    least = std::min(least, key);
    found += m.count(key);
  }
  EXPECT_TRUE(m.size() == 100 && found == 100);
  return least;
}

/// Lets each step of operation(a, b) throw in turn, on new maps. Returns how many throws left `a`
/// as it was, and how many left it empty.
template <class Map>
std::pair<int, int> outcomes(void (*operation)(Map&, Map&)) {
  std::pair<int, int> counts;
  for (int step = 1;; ++step) {
    Map a = hundred_from<Map>(100);
    Map b = hundred_from<Map>(200);
    fuse::left = step;
    try {
      operation(a, b);
      fuse::left = 0;
      EXPECT_EQ(least_of(a), 200);
      least_of(b);
      return counts;
    } catch (const planted_fault&) {
      ++(least_of(a) == 100 ? counts.first : counts.second);
      least_of(b);
    }
  }
}

template <class Map>
void copy_assign(Map& a, Map& b) {
  a = b;
}
template <class Map>
void move_assign(Map& a, Map& b) {
  a = std::move(b);
}
template <class Map>
void swap_both(Map& a, Map& b) {
  swap(a, b);
}

template <class Map>
void expect_nothing_lost() {
  const auto [kept, emptied] = outcomes(copy_assign<Map>);
  EXPECT_TRUE(kept > 0 && emptied == 0);
  EXPECT_EQ(outcomes(move_assign<Map>), std::pair(0, 0));
}

template <class Map>
void expect_whole_or_empty() {
  EXPECT_GT(outcomes(copy_assign<Map>).second, 0);
  EXPECT_GT(outcomes(move_assign<Map>).second, 0);
  EXPECT_GT(outcomes(swap_both<Map>).second, 0);
}

TEST(Assignment, KeepsTheElementsIfTheFunctionsSwapSafely) {
  expect_nothing_lost<cuckoo_with<salted<swapping>>>();
  expect_nothing_lost<chained_with<salted<swapping>>>();
  expect_nothing_lost<fks_with<salted<swapping>>>();
  expect_nothing_lost<skip_with<salted<swapping>>>();
  EXPECT_EQ(outcomes(swap_both<cuckoo_with<salted<swapping>>>), std::pair(0, 0));
  EXPECT_EQ(outcomes(swap_both<fks_with<salted<swapping>>>), std::pair(0, 0));
}

TEST(Assignment, KeepsTheElementsIfTheFunctionsMoveSafely) {
  expect_nothing_lost<chained_with<salted<assignment>>>();
  expect_nothing_lost<skip_with<salted<construction | assignment>>>();
}

TEST(Assignment, NeverLeavesElementsThatCannotBeFound) {
  expect_whole_or_empty<cuckoo_map<unsigned, unsigned, salted<swapping>, equality_that_throws>>();
  expect_whole_or_empty<fks_with<salted<nothing>>>();
  expect_whole_or_empty<skip_with<salted<nothing>>>();
}

TEST(Assignment, TheSourceOfAMoveKeepsItsFunction) {
  using set = skip_set<int, std::function<bool(int, int)>>;
  static_assert(std::is_nothrow_move_assignable_v<set> &&
                std::is_nothrow_move_constructible_v<set>);
  set source{std::greater<>{}};
  set target;
  target = std::move(source);
  source.insert({1, 2});  // NOLINT(bugprone-use-after-move): it is left empty and usable.
  EXPECT_EQ(*source.begin(), 2);
}

}  // namespace
}  // namespace hashbound::test
