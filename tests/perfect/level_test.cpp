#include <algorithm>

#include "perfect/hole_list.hpp"
#include "perfect/integer_kernels.hpp"
#include "perfect/level_builder.hpp"
#include "perfect/overflow.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

TEST(Level, SlotsStayInRangeAndReachTheEndUpTo2To40Keys) {
  for (unsigned power = 7; power <= 40; ++power) {
    for (const std::uint64_t slots : {(1ULL << power) - 1, 1ULL << power, 3ULL << (power - 2)}) {
      const detail::level_shape shape = detail::shape_for(slots, slots, 435);
      const std::uint64_t bucket = shape.locate(~std::uint64_t{0}).bucket;
      const std::uint64_t last = shape.slice_start(bucket) + detail::low_bits(64 - shape.shift);
      ASSERT_EQ(bucket, shape.buckets - 1);
      ASSERT_LT(last, slots);
      ASSERT_LE(slots - last, 17 + slots / 1'000'000);
    }
  }
}

TEST(HoleList, ReturnsWhatWentInUpTo48Bits) {
  std::mt19937_64 random{1};
  for (unsigned gap_bits = 0; gap_bits <= 40; ++gap_bits) {
    std::vector<std::uint64_t> values(1 + random() % 200);
    std::uint64_t value = random() >> 20;
    for (std::uint64_t& next : values) next = value += random() & detail::low_bits(gap_bits);
    const std::string list = detail::encode_hole_list(values);
    for (std::size_t at = 0; at < values.size(); ++at) {
      ASSERT_EQ(detail::hole_list_at(list, at), values[at]);
    }
  }
}

TEST(IntegerKernels, EachAgreesWithTheScalarQuery) {
  std::mt19937_64 random{2};
  const detail::hash_key key{seed{2}, detail::stream_id::first_hash};
  const auto kernels = detail::usable_integer_kernels();
  if (kernels.empty()) GTEST_SKIP() << "this processor has no wide vectors";
  for (const std::uint64_t slots : {64U, 2000U, 5'000'000U}) {
    const detail::level_shape shape = detail::shape_for(slots, slots, 435);
    const std::string bytes = random_bytes(random, shape.buckets);
    const std::vector<std::uint8_t> pilots(bytes.begin(), bytes.end());
    std::vector<std::uint64_t> keys(detail::most_kernel_keys);
    std::ranges::generate(keys, std::ref(random));
    std::vector<std::uint64_t> expected;
    for (const std::uint64_t integer : keys) {
      const auto position = shape.locate(hash_of(key, integer));
      const std::uint8_t pilot = pilots[position.bucket];
      expected.push_back(pilot == 0 ? detail::no_slot : shape.slot(position, pilot));
    }
    for (const detail::integer_kernel& kernel : kernels) {
      std::vector<std::uint64_t> found(keys.size());
      std::vector<std::uint16_t> with_bumps(keys.size());
      with_bumps.resize(
          kernel.run({key, shape, pilots.data()}, keys, found.data(), with_bumps.data()));
      ASSERT_TRUE(found == expected) << kernel.name;
      for (const std::size_t first : with_bumps) std::fill_n(&found[first], kernel.word_lanes, 0);
      EXPECT_EQ(std::ranges::count(found, detail::no_slot), 0) << kernel.name;
    }
  }
}

TEST(PerfectHashBound, ABuildEndsOnKeysThatNoLevelCanPlace) {
  detail::level_builder builder{1};
  const std::vector<std::uint64_t> holes{0, 1};
  const auto build = [&] { detail::build_overflow({{{1, 2}, 0}, {{1, 2}, 1}}, holes, builder); };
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
  std::vector<detail::bumped_key> keys{{{1, 2}, 0}, {{1, 2}, 1}};
  const auto sort = [&keys] {
    detail::for_each_repeat(keys, std::identity{}, [](auto) { FAIL(); });
  };
  EXPECT_THAT(message_of(sort), HasSubstr("another seed"));
}

}  // namespace
}  // namespace hashbound::test
