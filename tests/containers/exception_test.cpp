// Makes the first, the second, ... constructor, hash, comparison or allocation of an operation
// throw, until the operation gets through.

#include <gtest/gtest.h>

#include <map>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

template <class Kind, bool MoveMayThrow>
struct subject {
  using item = fragile<MoveMayThrow>;
  using allocator = ledger_allocator<std::pair<const item, item>>;
  using map = typename Kind::template map<item, item, allocator>;
};

template <class Subject>
class Exceptions : public testing::Test {
 protected:
  using item = typename Subject::item;
  using map = typename Subject::map;

  void TearDown() override {
    EXPECT_EQ(item::alive, 0);
    EXPECT_EQ(book_.bytes, 0);
  }

  map filled(int from, int to) {
    map result{seed{1}, typename Subject::allocator{book_}};
    for (int number = from; number < to; ++number) result.emplace(number, number);
    return result;
  }

  /// Checks too that each element can be found.
  static std::map<int, int> contents(const map& m) {
    std::map<int, int> numbers;
    for (const auto& [key, value] : m) numbers[key.number()] = m.at(key).number();
    EXPECT_EQ(numbers.size(), m.size());
    return numbers;
  }

  template <class Operation>
  static int expect_all_or_nothing(const map& m, const Operation& operation) {
    const auto before = contents(m);
    return throw_everywhere(operation, [&] { ASSERT_TRUE(contents(m) == before); });
  }

 private:
  ledger book_;
};

using subjects = testing::Types<subject<cuckoo, false>, subject<cuckoo, true>,
                                subject<chained, true>, subject<skip, true>>;
TYPED_TEST_SUITE(Exceptions, subjects, );

TYPED_TEST(Exceptions, AnInsertionOrErasureLeavesTheOldElements) {
  auto m = this->filled(0, 0);
  for (int number = 0; number < 200; ++number) {
    const typename TypeParam::item key{number};
    ASSERT_GE(this->expect_all_or_nothing(m, [&] { m.try_emplace(key, key); }), 2);
  }
  const typename TypeParam::item key{7};
  EXPECT_GE(this->expect_all_or_nothing(m, [&] { m.erase(key); }), 1);
  EXPECT_EQ(this->expect_all_or_nothing(m, [&] { m.erase(m.begin()); }), 0);
  EXPECT_EQ(m.size(), 198);
}

TYPED_TEST(Exceptions, AnAssignmentOrResizeLeavesTheOldElements) {
  auto m = this->filled(0, 20);
  const auto other = this->filled(100, 150);
  EXPECT_GT(this->expect_all_or_nothing(m, [&] { m = other; }), 100);
  if constexpr (requires { m.rehash(0); }) {
    EXPECT_GE(this->expect_all_or_nothing(m, [&] { m.reserve(1000); }), 1);
    EXPECT_GE(this->expect_all_or_nothing(m, [&] { m.rehash(0); }), 1);
  }
  EXPECT_TRUE(m == other);
}

TYPED_TEST(Exceptions, AMergeLosesNothing) {
  auto m = this->filled(0, 10);
  auto source = this->filled(10, 120);
  const auto all = this->contents(this->filled(0, 120));
  const auto check = [&] {
    auto both = this->contents(m);
    both.merge(this->contents(source));
    ASSERT_TRUE(both == all);
  };
  EXPECT_GT(throw_everywhere([&] { m.merge(source); }, check), 10);
  EXPECT_TRUE(source.empty() && this->contents(m) == all);
}

}  // namespace
}  // namespace hashbound::test
