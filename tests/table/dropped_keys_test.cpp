#include <cmath>
#include <limits>
#include <numeric>

#include "support/counting.hpp"
#include "table/expect_contents.hpp"
#include "table/false_positives.hpp"

namespace hashbound::test {
namespace {

std::vector<std::string> numbered_keys(const std::string& prefix, std::size_t count) {
  std::vector<std::string> keys;
  while (keys.size() < count) keys.push_back(prefix + std::to_string(keys.size()));
  return keys;
}

std::size_t sum_of(const std::vector<std::uint8_t>& marks) {
  return std::accumulate(marks.begin(), marks.end(), std::size_t{0});
}

TEST(DroppedKeysBound, NoAbsentKeyPassesForPresentUnderMoreSeedsThanItAllows) {
  const temporary_folder folder;
  constexpr int seeds = 400;
  for (const auto& [prefix, bits] :
       {std::pair{std::string{}, 1U}, {"https://example.org/", 3U}, {std::string(300, '\0'), 5U}}) {
    const std::vector<int> counts =
        false_positives(folder / "t", numbered_keys(prefix, 64), bits, 1000ULL * bits, seeds);
    const double bound = detail::fingerprint_bound(bits);
    expect_rare("Dropped keys, " + std::to_string(bits) + " bits, the worst absent key",
                std::ranges::max(counts), bound, seeds);
    // The bound is tight, so half a bit more or less would show in the total.
    EXPECT_NEAR(std::accumulate(counts.begin(), counts.end(), 0) / (32.0 * seeds), bound,
                bound / 4);
  }
}

/// The rule that takes the bound from 2^-b + 6/2^64 down to 2^-b.
TEST(DroppedKeysBound, ARareKeyIsAbsentUnlessItsPartHoldsOne) {
  const temporary_folder folder;
  const detail::pairwise_key hash = new_file_key(seed{1}, detail::hash_role::first);
  std::vector<std::string> rare;
  constexpr std::uint64_t tried = 1 << 23;
  for (std::uint64_t at = 0; at < tried; ++at) {
    if (detail::is_rare(hash_of(hash, detail::bytes_of(at))))
      rare.emplace_back(detail::bytes_of(at));
  }
  EXPECT_NEAR(static_cast<double>(rare.size()), tried >> 18U, 16);
  std::vector<std::string> stored = numbered_keys("", 1000);
  EXPECT_EQ(sum_of(marks_of(keyless_records(folder / "t", stored, 1, 1), rare)), 0);
  stored.push_back(rare[0]);
  const std::vector<std::uint8_t> marks =
      marks_of(keyless_records(folder / "t", stored, 1, 1), rare);
  EXPECT_EQ(marks[0], 1);
  EXPECT_GT(sum_of(marks), rare.size() / 4);
}

TEST(DroppedKeys, EveryKeyIsFoundWithFingerprintsOfAnySize) {
  const temporary_folder folder;
  std::mt19937_64 random{1};
  std::vector<std::string> keys{""};
  while (keys.size() < 3000)
    keys.push_back(std::to_string(keys.size()) + ':' + random_bytes(random, random() % 400));
  const std::vector<std::string> absent = numbered_keys("absent ", 3000);
  for (unsigned bits = 1; bits <= detail::most_fingerprint_bits; ++bits) {
    const dictionary records = keyless_records(folder / "t", keys, bits, bits);
    EXPECT_EQ(sum_of(marks_of(records, keys)), keys.size()) << bits;
    EXPECT_LE(sum_of(marks_of(records, absent)), most_events(detail::fingerprint_bound(bits), 3000))
        << bits;
    detail::stored_table{records}.verify();
  }
  for (std::size_t count = 0; count < 40; ++count) {
    const std::span some{keys.data(), count};
    EXPECT_EQ(sum_of(marks_of(keyless_records(folder / "t", some, 30, 1), keys)), count);
    EXPECT_EQ(sum_of(marks_of(keyless_records(folder / "t", keys, 30, 1), some)), count);
  }
}

TEST(DroppedKeys, TakeLessThanTwoAndAHalfBitsBesideTheFingerprint) {
  const temporary_folder folder;
  const std::vector<std::string> keys =
      numbered_keys("https://example.org/a/page/that/is/blocked/", 150'000);
  for (const unsigned bits : {8U, 16U, 32U}) {
    const dictionary records = keyless_records(folder / "t", keys, bits, bits);
    EXPECT_LT(8.0 * static_cast<double>(detail::dictionary_sizes{records}.bytes) / 150'000,
              bits + 2.5);
    EXPECT_EQ(sum_of(marks_of(records, keys)), keys.size());
  }
}

TEST(DroppedKeys, GetTheFewestBitsWhoseBoundIsAtMostDelta) {
  for (const auto& [delta, bits] : {std::pair{0.99, 1U},
                                    {0.5, 1U},
                                    {0.49, 2U},
                                    {0x1p-8, 8U},
                                    {0.0039, 9U},
                                    {1e-6, 20U},
                                    {0x1p-32, 32U},
                                    {0x1p-40, 40U},
                                    {0x1p-41, 42U},
                                    {1.5e-17, 56U}}) {
    EXPECT_EQ(detail::fingerprint_bits_for(delta), bits) << delta;
  }
  for (const double delta : {1.0, 0.0, -0.1, 1e-17, std::numeric_limits<double>::quiet_NaN()}) {
    EXPECT_THROW(detail::fingerprint_bits_for(delta), std::invalid_argument) << delta;
  }
}

TEST(DroppedKeys, AreNeverTheDefaultAndNeedADelta) {
  const temporary_folder folder;
  const auto refusal = [&](const table_options& options) {
    return message_of<std::invalid_argument>([&] {
      table_builder{folder / "t", {{"k", "int64"}}, {}, options}.finish();
    });
  };
  EXPECT_THAT(refusal({.drop_keys = true}), HasSubstr("drop_keys needs delta"));
  EXPECT_THAT(refusal({.delta = 0.1}), HasSubstr("delta is for drop_keys"));
  EXPECT_TRUE(folder.names().empty());
  EXPECT_EQ(hashbound::table::open(data_file("table-v2-bare.hbt")).error_bound(), 0);
  EXPECT_EQ(hashbound::table::open(data_file("table-v2-keyless.hbt")).error_bound(), 0x1p-13);
}

TEST(DroppedKeys, KeepPositionsButCannotTakeThem) {
  const temporary_folder folder;
  table_contents contents = table_with_repeats_and_positions();
  contents.options.drop_keys = true;
  contents.options.delta = 1e-9;
  write_table(folder / "t", contents);
  expect_contents(folder / "t", contents);
  const auto opened = hashbound::table::open(folder / "t");
  EXPECT_EQ(opened.position({"", 0, ""}), 3);
  for (const std::uint64_t position : {0U, 99U}) {
    EXPECT_THAT(message_of<std::invalid_argument>([&] { (void)opened.take(position); }),
                HasSubstr("has dropped its keys"));
  }
}

TEST(DroppedKeys, StillTellARepeatFromAnotherKeyWithItsFingerprint) {
  const temporary_folder folder;
  std::vector<std::string> keys = numbered_keys("", 500);
  EXPECT_EQ(keyless_records(folder / "t", keys, 1, 1).size(), 500);
  keys.emplace_back("77");
  EXPECT_THAT(message_of<duplicate_key_error>([&] { keyless_records(folder / "t", keys, 1, 1); }),
              HasSubstr("77"));
}

TEST(ContainsMany, AgreesWithSingleLookupsForEveryKindOfKey) {
  const temporary_folder folder;
  for (int round = 0; round < 12; ++round) {
    SCOPED_TRACE(round);
    const char* type =
        std::array{"int64", "int16", "string"}.at(static_cast<std::size_t>(round % 3));
    table_contents contents{
        "t", {{"key", type}}, {}, {.positions = round % 2 == 0, .seed = seed{1}}, {}};
    contents.options.drop_keys = round >= 6;
    if (contents.options.drop_keys) contents.options.delta = 0.25;
    std::vector<std::int64_t> numbers(5000);
    std::iota(numbers.begin(), numbers.end(), 0);
    const std::vector<std::string> texts = numbered_keys("", numbers.size());
    std::vector<table_row> keys;
    for (const std::int64_t at : numbers) {
      keys.push_back({round % 3 == 2 ? table_cell{std::to_string(at)} : table_cell{at}});
      if (at % 3 == 0) contents.rows.push_back(keys.back());
    }
    write_table(folder / "t", contents);
    const auto opened = hashbound::table::open(folder / "t");
    std::vector<std::uint8_t> expected;
    expected.reserve(keys.size());
    for (const table_row& key : keys) expected.push_back(opened.contains(key) ? 1 : 0);
    EXPECT_EQ(sum_of(expected) == contents.rows.size(), round < 6);
    EXPECT_EQ(opened.contains_many(keys), expected);
    EXPECT_EQ(opened.contains_many(std::vector<std::string_view>{texts.begin(), texts.end()}),
              expected);
    if (round % 3 == 2) {
      EXPECT_THROW((void)opened.contains_many(numbers), std::invalid_argument);
    } else {
      EXPECT_EQ(opened.contains_many(numbers), expected);
    }
    EXPECT_EQ(sum_of(opened.contains_many(std::vector(50, table_row{table_cell{}}))), 0);
    EXPECT_TRUE(opened.contains_many(std::span<const table_row>{}).empty());
  }
}

}  // namespace
}  // namespace hashbound::test
