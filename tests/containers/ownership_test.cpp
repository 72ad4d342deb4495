// Elements that own memory: it must come from the right allocator, and pass on without a copy.

#include <gtest/gtest.h>

#include <deque>
#include <list>
#include <memory_resource>
#include <scoped_allocator>

#include <hashbound/containers/cuckoo_set.hpp>
#include <hashbound/containers/fks_map.hpp>
#include <hashbound/containers/skip_set.hpp>

#include "containers/probes.hpp"

namespace hashbound::test {
namespace {

/// Burns the fuse, and is equal only to itself.
class fused_resource : public std::pmr::memory_resource {
  void* do_allocate(std::size_t bytes, std::size_t alignment) override {
    fuse::burn();
    return std::pmr::new_delete_resource()->allocate(bytes, alignment);
  }
  void do_deallocate(void* block, std::size_t bytes, std::size_t alignment) override {
    std::pmr::new_delete_resource()->deallocate(block, bytes, alignment);
  }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override {
    return this == &other;
  }
};

/// Any use of the default resource throws.
class WithoutDefaultResource : public testing::Test {
 protected:
  void SetUp() override { std::pmr::set_default_resource(std::pmr::null_memory_resource()); }
  void TearDown() override { std::pmr::set_default_resource(nullptr); }

  fused_resource here;
  fused_resource there;
};

template <class Kind>
class Ownership : public WithoutDefaultResource {};
using owning_kinds = testing::Types<cuckoo, chained, skip>;
TYPED_TEST_SUITE(Ownership, owning_kinds, );

template <class Kind, class Key, class Mapped>
using pmr_map =
    typename Kind::template map<Key, Mapped,
                                std::pmr::polymorphic_allocator<std::pair<const Key, Mapped>>>;

/// Too long to stand inside a string.
std::string on_heap(int number) { return std::string(30, 'k') + std::to_string(number); }

TYPED_TEST(Ownership, EveryTemporaryComesFromTheMapsAllocator) {
  using map = pmr_map<TypeParam, std::pmr::string, std::pmr::string>;
  map m{&this->here};
  const std::string text = on_heap(0);
  m.emplace(on_heap(1).c_str(), text);
  m.emplace(std::piecewise_construct, std::tuple{40U, 'k'}, std::tuple{text});
  m.emplace(std::piecewise_construct, std::tuple{41U, 'k', &this->there}, std::tuple{text});
  m.emplace_hint(m.end(), on_heap(2), text);
  m.insert(std::pair{on_heap(3).c_str(), text.c_str()});
  m.try_emplace(on_heap(4).c_str(), text);
  m[std::string_view{on_heap(5)}] = text;
  map copy{m, &this->there};
  m.clear();
  for (const auto& element : copy) m.emplace(std::cref(element));
  m = copy;
  m = std::move(copy);
  EXPECT_EQ(m.size(), 7);
  for (const auto& [key, value] : m) {
    EXPECT_EQ(std::string_view{value}, text);
    EXPECT_EQ(key.get_allocator().resource(), &this->here);
  }
}

TEST_F(WithoutDefaultResource, ASetMakesTheStringsWithinAKeyWithItsAllocator) {
  using key = std::pair<std::pmr::string, int>;
  cuckoo_set<key, hash<key>, std::equal_to<>, std::pmr::polymorphic_allocator<key>> pairs{&here};
  EXPECT_TRUE(pairs.emplace(on_heap(1).c_str(), 1).second);
  EXPECT_FALSE(pairs.emplace(std::pair{on_heap(1).c_str(), 1}).second);
}

TEST(Ownership, AScopedAllocatorReachesTheTemporaryKey) {
  using text = std::basic_string<char, std::char_traits<char>, ledger_allocator<char>>;
  using scoped = std::scoped_allocator_adaptor<ledger_allocator<text>, ledger_allocator<char>>;
  ledger nodes;
  ledger letters;
  skip_set<text, std::less<>, scoped> words{
      scoped{ledger_allocator<text>{nodes}, ledger_allocator<char>{letters}}};
  words.emplace(100U, 'k');
  EXPECT_TRUE(letters.bytes > 100 && letters.peak == letters.bytes);
}

/// Its move may throw, and its copy is declared but does not compile.
struct work_queue {
  friend int hash_fields(const work_queue& self) { return *self.jobs.at(0); }
  friend bool operator==(const work_queue& a, const work_queue& b) {
    return hash_fields(a) == hash_fields(b);
  }

  std::deque<std::unique_ptr<int>> jobs;
};

work_queue queue_of(int job) {
  work_queue queue;
  queue.jobs.push_back(std::make_unique<int>(job));
  return queue;
}

TYPED_TEST(Ownership, MergesAndMovesValuesThatOnlyClaimACopy) {
  using map = pmr_map<TypeParam, std::string, work_queue>;
  map source{&this->here};
  map merged{&this->there};
  map moved{&this->here};
  for (int job = 0; job < 40; ++job) source.emplace(on_heap(job), queue_of(job));
  throw_everywhere([&] { merged.merge(source); }, [] {});
  moved = std::move(merged);
  EXPECT_TRUE(source.empty());
  for (int job = 0; job < 40; ++job) ASSERT_EQ(*moved.at(on_heap(job)).jobs.at(0), job);
}

TEST(Ownership, MergesKeysThatOnlyClaimACopy) {
  cuckoo_set<work_queue> source;
  cuckoo_set<work_queue> merged;
  for (int job = 0; job < 40; ++job) source.insert(queue_of(job));
  merged.merge(source);
  for (int job = 0; job < 40; ++job) ASSERT_TRUE(merged.contains(queue_of(job)));
}

TEST_F(WithoutDefaultResource, MergesKeysThatHoldSuchAContainerInAPair) {
  using key = std::pair<std::pmr::vector<std::unique_ptr<int>>, int>;
  using set = skip_set<key, std::less<>, std::pmr::polymorphic_allocator<key>>;
  set source{&here};
  set merged{&there};
  source.emplace(3U, 7);
  merged.merge(source);
  EXPECT_TRUE(source.empty() && merged.begin()->first.size() == 3);
}

TEST_F(WithoutDefaultResource, AMergeThatFailsToAllocateAValueKeepsItsKey) {
  using map = pmr_map<chained, std::string, std::pmr::string>;
  map source{&here};
  map merged{&there};
  for (int number = 0; number < 40; ++number) source.emplace(on_heap(number), on_heap(-number));
  EXPECT_GT(throw_everywhere([&] { merged.merge(source); }, [] {}), 0);
  for (int number = 0; number < 40; ++number) {
    ASSERT_EQ(std::string_view{merged.at(on_heap(number))}, on_heap(-number));
  }
}

/// A move that throws has taken the name by then.
struct named_item {
  struct brittle {
    brittle() = default;
    brittle(brittle&& /*other*/) { fuse::burn(); }  // NOLINT(performance-noexcept-move-constructor)
    brittle& operator=(brittle&&) = default;
  };

  std::string name;
  brittle rest;
};

TEST(Ownership, AMergeLeavesNoValueHalfMoved) {
  skip_map<int, named_item> source;
  skip_map<int, named_item> merged;
  source[1].name = on_heap(1);
  throw_everywhere([&] { merged.merge(source); }, [] {});
  EXPECT_EQ(merged.at(1).name, on_heap(1));
}

TEST(Ownership, AFixedMapTakesValuesThatOnlyClaimACopy) {
  std::list<std::pair<std::string, work_queue>> pairs;
  for (int job = 0; job < 40; ++job) pairs.emplace_back(on_heap(job), queue_of(job));
  fks_map<std::string, work_queue> counted;
  counted = {std::move_iterator{pairs.begin()}, std::move_iterator{pairs.end()}};
  const fks_map<std::string, work_queue> uncounted{std::move_iterator{counted.begin()},
                                                   std::move_sentinel{counted.end()}};
  for (int job = 0; job < 40; ++job) ASSERT_EQ(*uncounted.at(on_heap(job)).jobs.at(0), job);
}

}  // namespace
}  // namespace hashbound::test
