// Keys with a structure must fare as random ones do. The audit tries more of them, and more seeds.

#include <gtest/gtest.h>

#include "containers/table_measures.hpp"
#include "hash/key_shapes.hpp"
#include "hash/surprise.hpp"

namespace hashbound::test {
namespace {

/// Judges 256 buckets, 16 by 16 pairs of buckets, and pairs of a bucket and half a tag.
void judge_positions(word_span digests, const seed& source, const std::string& where,
                     worst_surprise& worst) {
  const detail::table_key key{source};
  const detail::chain_index chained{.chains = 256, .key = key};
  const detail::cuckoo_layout<int> cuckoo{.buckets = 256, .key = key};
  using bytes = std::array<std::size_t, 5>;
  std::vector<bytes> positions;
  for (const std::uint64_t digest : digests) {
    const detail::cuckoo_home home = cuckoo.home_of(digest);
    positions.push_back({chained.chain_of(digest, 0), chained.chain_of(digest, 1), home.first,
                         home.second, home.repeated_tag & 0xff});
  }
  for (std::size_t part = 0; part < 4; ++part) {
    const auto alone = [=](const bytes& own) { return own[part]; };
    const auto with_twin = [=](const bytes& own) {
      return own[part] / 16 * 16 + own[part ^ 1] % 16;
    };
    const auto with_tag = [=](const bytes& own) { return own[part] % 16 * 16 + own[4] % 16; };
    worst.add(bucket_surprise(positions, 256, alone), where);
    worst.add(bucket_surprise(positions, 256, with_twin), where);
    if (part >= 2) worst.add(bucket_surprise(positions, 256, with_tag), where);
  }
}

TEST(StructuredKeys, HaveRandomBucketsAndTagsUnderEachSeed) {
  worst_surprise worst;
  std::uint64_t number = 0;
  for_each_key_shape(12, 4, [&]<class Key>(const key_shape<Key>& shape) {
    for (int round = 0; round < 3; ++round) {
      const hash<Key> function{seed{++number}};
      std::vector<std::uint64_t> digests;
      digests.reserve(shape.keys.size());
      for (const Key& key : shape.keys)
        digests.push_back(detail::hash_access::digest(function, key));
      judge_positions(digests, seed{number}, shape.name + ", seed " + std::to_string(number),
                      worst);
    }
  });
  EXPECT_TRUE(worst.looks_random()) << worst;
}

void expect_same_mean(const mean_tally& seen, const mean_tally& reference, const char* what) {
  EXPECT_NEAR(seen.value(), reference.value(), seen.margin(reference)) << what;
}

/// Calls compare(measures of a shape, those of random keys) for each shape of 256 words.
template <class Measures, class Compare, class... Options>
void compare_shapes(std::uint64_t draws, const Compare& compare, Options... options) {
  Measures reference;
  std::uint64_t number = 0;
  while (++number < 10 * draws) reference.add(random_words(8, number).keys, number, options...);
  for (const word_shape& shape : word_shapes(8, 8)) {
    SCOPED_TRACE(shape.name);
    Measures seen;
    for (std::uint64_t draw = 0; draw < draws; ++draw) seen.add(shape.keys, ++number, options...);
    compare(seen, reference);
  }
}

TEST(StructuredKeys, FillACuckooTableAsRandomKeysDo) {
  int redrawn = 0;
  compare_shapes<cuckoo_measures>(100, [&](const auto& seen, const auto& reference) {
    expect_same_mean(seen.search_bits, reference.search_bits, "evictions");
    expect_same_mean(seen.false_matches, reference.false_matches, "tags");
    redrawn += seen.redrawn;
  });
  EXPECT_LE(redrawn, 7);  // Random keys would take one.
}

TEST(StructuredKeys, FillAChainedTableAsRandomKeysDo) {
  const auto compare = [](const auto& seen, const auto& reference) {
    expect_same_mean(seen.longest, reference.longest, "the longest chain");
    EXPECT_EQ(seen.redrawn, 0);
  };
  compare_shapes<chain_measures>(60, compare, chain_placement::one_choice);
  compare_shapes<chain_measures>(30, compare, chain_placement::two_choice);
}

TEST(StructuredKeys, FillAnFksMapAsRandomKeysDo) {
  compare_shapes<fks_measures>(30, [](const auto& seen, const auto& reference) {
    expect_same_mean(seen.slots, reference.slots, "slots");
    expect_same_mean(seen.largest_bucket, reference.largest_bucket, "the largest bucket");
    expect_same_mean(seen.failed_tries, reference.failed_tries, "failed tries");
  });
}

}  // namespace
}  // namespace hashbound::test
