#include "perfect/overflow.hpp"

#include <algorithm>
#include <array>
#include <map>

#include "perfect/hole_list.hpp"
#include "perfect/last_resort.hpp"
#include "support/counting.hpp"
#include "support/images.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

constexpr std::uint64_t top_bit = std::uint64_t{1} << 63;

/// Keys in twos that differ in the top bit of both hashes. Every level gives such keys one value,
/// and so bumps them.
std::vector<detail::bumped_key> inseparable_twins(std::uint64_t twins) {
  std::vector<detail::bumped_key> keys;
  for (std::uint64_t number = 0; number < twins; ++number) {
    keys.push_back({{number, 5}, keys.size()});
    keys.push_back({{number + top_bit, 5 + top_bit}, keys.size()});
  }
  return keys;
}

std::string overflow_of(const std::vector<detail::bumped_key>& keys,
                        std::span<const std::uint64_t> holes, std::uint64_t seed_number) {
  detail::level_builder builder{1};
  return detail::build_overflow(keys, holes, builder, seed{seed_number},
                                detail::most_overflow_levels);
}

TEST(PerfectHashBound, KeysThatNoLevelCanPlaceGetTheirHolesInLinearSpace) {
  std::mt19937_64 random{1};
  for (const auto& [twins, others] :
       {std::pair{1U, 0U}, {1U, 5000U}, {2U, 0U}, {40U, 40U}, {10000U, 0U}}) {
    std::vector<detail::bumped_key> keys = inseparable_twins(twins);
    for (unsigned at = 0; at < others; ++at) keys.push_back({{random(), random()}, keys.size()});
    std::vector<std::uint64_t> holes(keys.size());
    for (std::size_t at = 0; at < holes.size(); ++at) holes[at] = 3 * at + random() % 3;
    const detail::shared_bytes overflow = on_heap(overflow_of(keys, holes, twins));
    ASSERT_EQ(detail::load<std::uint32_t>(overflow.bytes.data()), 12);
    std::vector<std::uint64_t> slots;
    slots.reserve(keys.size());
    for (const auto& key : keys) slots.push_back(overflow_slot(overflow.bytes, key.hashes));
    std::ranges::sort(slots);
    EXPECT_TRUE(slots == holes) << twins << " twins";
    EXPECT_LT(overflow.bytes.size(), 25 * keys.size() + 14 * std::size_t{1024});
  }
}

TEST(PerfectHashBound, TheLastResortsFunctionsCollideAsRandomOnesDo) {
  // Two keys share one of two buckets with 1/2, and then one of its four slots with 1/4.
  constexpr int draws = 4000;
  for (const detail::signature other :
       {detail::signature{1, 0}, {0, 1}, {top_bit, 0}, {0, top_bit}, {top_bit, top_bit}}) {
    const std::array keys{detail::signature{0, 0}, other};
    int shared = 0;
    int tried_again = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const detail::last_resort built{keys, 0, seed{number}};
      shared += built.unused.empty() ? 0 : 1;
      tried_again += built.bytes.size() > 64 + 2 * 8 + 48 ? 1 : 0;
    }
    expect_rare("A last resort with both keys in one bucket", shared, 1. / 2, draws);
    expect_rare("A last resort that tries a second function again", tried_again, 1. / 8, draws);
    EXPECT_GT(tried_again, draws / 10);
  }
}

TEST(PerfectHashBound, TheLastResortTakesUnderFourSlotsAKey) {
  // Evenly spaced keys crowd together under some first functions, which must be drawn again.
  std::vector<detail::signature> keys(32);
  for (std::uint64_t at = 0; at < keys.size(); ++at) keys[at] = {0, at};
  for (std::uint64_t number = 0; number < 2000; ++number) {
    ASSERT_LT(detail::last_resort(keys, 0, seed{number}).unused.size(), 3 * keys.size());
  }
}

TEST(PerfectHashBound, ABuildEndsOnKeysThatAgreeInBothHashes) {
  const std::vector<std::uint64_t> holes{0, 1};
  const auto build = [&] { overflow_of({{{1, 2}, 0}, {{1, 2}, 1}}, holes, 1); };
  EXPECT_THAT(message_of(build), HasSubstr("another seed"));
}

TEST(PerfectHashBound, AQueryFollowsAtMostTwelveLaterLevels) {
  // Levels of one bucket, of which only the last does not bump.
  const auto slot_after = [](std::uint64_t levels) {
    const std::uint64_t pilots = 16 + 32 * levels;
    std::vector<std::uint64_t> words{levels, pilots + 8};
    for (std::uint64_t level = 1; level <= levels; ++level) {
      words.insert(words.end(), {1, std::uint64_t{58} << 32, pilots + level / levels, 0});
    }
    words.push_back(0x0100);
    const std::string head{reinterpret_cast<const char*>(words.data()), 8 * words.size()};
    return detail::overflow_slot(head + detail::encode_hole_list(std::vector(64, 7UL)), {1, 2});
  };
  EXPECT_EQ(slot_after(12), 7);
  EXPECT_EQ(slot_after(13), detail::no_slot);
}

TEST(Overflow, KeysEqualInBothHashesAreNotCalledRepeats) {
  const std::vector<detail::bumped_key> keys{{{1, 2}, 0}, {{1, 2}, 1}};
  const auto search = [&keys] {
    detail::for_each_repeat(keys, std::identity{}, [](auto, auto) { FAIL(); });
  };
  EXPECT_THAT(message_of(search), HasSubstr("another seed"));
}

TEST(Overflow, EachRepeatIsPairedWithTheCopyBeforeIt) {
  using index_pairs = std::vector<std::pair<std::uint64_t, std::uint64_t>>;
  std::mt19937_64 random{3};
  std::vector<detail::bumped_key> keys;
  std::map<std::uint64_t, std::uint64_t> latest;
  index_pairs expected;
  for (std::uint64_t at = 0; at < 3000; ++at) {
    // Few second hashes, so that different keys share chains.
    const std::uint64_t key = random() % 700;
    keys.push_back({{key, key % 16 << 60}, at});
    if (latest.contains(key)) expected.emplace_back(latest[key], at);
    latest[key] = at;
  }
  index_pairs found;
  detail::for_each_repeat(
      keys, [&keys](std::uint64_t at) { return keys[at].hashes.first; },
      [&found](std::uint64_t earlier, std::uint64_t later) { found.emplace_back(earlier, later); });
  EXPECT_TRUE(found == expected);
}

}  // namespace
}  // namespace hashbound::test
