// Records that come in batches are spread, and those that come one by one are not.

#include "dictionary/dictionary_writer.hpp"
#include "support/holds.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

void add_as_batch(detail::dictionary_writer& writer, std::string_view key, std::string_view value) {
  const std::uint64_t position = writer.records_added();
  writer.add_many({&key, 1}, {&value, 1}, {&position, 1});
}

dictionary build_in_batches(const std::filesystem::path& path, const table& records,
                            const dictionary_options& options) {
  detail::dictionary_writer writer{path, options};
  for (const auto& [key, value] : records) add_as_batch(writer, key, value);
  writer.finish();
  return dictionary::open(path);
}

/// Returns the file of records that came one by one, which spreading must not change.
dictionary expect_one_file(const temporary_folder& folder, const table& records,
                           duplicate_policy duplicates = duplicate_policy::error) {
  dictionary_options options{.duplicates = duplicates, .seed = seed{4}};
  detail::dictionary_writer writer{folder / "plain", options};
  for (const auto& [key, value] : records) writer.add(key, value, writer.records_added());
  writer.finish();
  options.threads = 3;
  for (const std::uint64_t memory : {1U, 1U << 30}) {
    options.memory = memory;
    build_in_batches(folder / "spread", records, options);
    EXPECT_TRUE(read_file(folder / "plain") == read_file(folder / "spread")) << memory;
  }
  return dictionary::open(folder / "plain");
}

TEST(SpreadingThreads, DoesNotChangeTheBytes) {
  // The least memory spreads only the first group, and more memory spreads all three. Their parts
  // take several piles each, and the rare lengths join a mixed group that is spread.
  table records;
  for (const std::size_t length : {9U, 12U, 300U}) {
    for (std::size_t at = 0; at < 10000; ++at) {
      records.emplace_back(std::to_string(at), std::to_string(at));
      records.back().first.resize(length, '.');
      records.back().second.resize(1000 + at % 7, 'v');
    }
  }
  for (std::size_t length = 20; length < 60; ++length) {
    records.emplace_back(std::string(length, 'r'), std::string(100 * length, 'w'));
  }
  const temporary_folder folder;
  EXPECT_TRUE(holds(expect_one_file(folder, records), records));
}

TEST(SpreadingThreads, KeepsTheOrderOfRepeats) {
  // The first repeat is that of position 7506 at 7507, since 7506 + 7507 = 15013, which is prime.
  table records;
  for (std::size_t at = 0; at < 20000; ++at) {
    records.emplace_back(std::to_string(10'000'000 + at * at % 15013),
                         std::to_string(at) + std::string(1000, '.'));
  }
  const temporary_folder folder;
  EXPECT_EQ(message_of<duplicate_key_error>([&] { build_in_batches(folder / "d", records, {}); }),
            "the key \"" + records[7506].first + "\" is repeated, at positions 7506 and 7507");
  EXPECT_THAT(folder.names(), testing::IsEmpty());

  // A map keeps the first value that it is given for a key.
  using kept = std::map<std::string_view, std::string_view>;
  const auto expect_kept = [&](duplicate_policy policy, const kept& expected) {
    const dictionary opened = expect_one_file(folder, records, policy);
    opened.verify();
    EXPECT_TRUE(kept(opened.begin(), opened.end()) == expected);
  };
  expect_kept(duplicate_policy::first, {records.begin(), records.end()});
  expect_kept(duplicate_policy::last, {records.rbegin(), records.rend()});
  expect_one_file(folder, records, duplicate_policy::all);
}

TEST(SpreadingThreads, SplitsItsPilesAgainSideBySide) {
  // 280 MB make 128 parts, from 64 piles.
  const temporary_folder folder;
  constexpr std::uint64_t count = 70000;
  const auto value_of = [](std::uint64_t key) {
    return std::string{detail::bytes_of(key)} + std::string(3992, 'v');
  };
  detail::dictionary_writer writer{folder / "d", {.memory = 1 << 30, .threads = 3}};
  for (std::uint64_t key = 0; key < count; ++key) {
    add_as_batch(writer, detail::bytes_of(key), value_of(key));
  }
  writer.finish();
  const dictionary opened = dictionary::open(folder / "d");
  ASSERT_EQ(header_of(view_of(opened)).part_bits[8], 7);
  ASSERT_EQ(opened.size(), count);
  for (std::uint64_t key = 0; key < count; ++key) {
    ASSERT_TRUE(opened.find(detail::bytes_of(key)) == value_of(key));
  }
}

}  // namespace
}  // namespace hashbound::test
