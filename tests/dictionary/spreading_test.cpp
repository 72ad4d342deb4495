// Records that come in batches are spread, and those that come one by one are not.

#include "dictionary/dictionary_writer.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

struct arriving_records {
  void add(std::size_t number, std::size_t key_size, std::size_t value_size) {
    keys.push_back(std::to_string(number));
    keys.back().resize(key_size, '.');
    value_sizes.push_back(value_size);
  }

  /// Each value starts at another place of one text, so the order of repeats shows in the file.
  void write(const std::filesystem::path& path, dictionary_options options, bool in_batches) const {
    std::string text;
    for (int number = 0; text.size() < 20000; ++number) text += std::to_string(number);
    options.seed = seed{4};
    detail::dictionary_writer writer{path, options};
    for (std::uint64_t at = 0; at < keys.size(); ++at) {
      const std::string_view key = keys[at];
      const std::string_view value = std::string_view{text}.substr(at % 9973, value_sizes[at]);
      if (in_batches) {
        writer.add_many({&key, 1}, {&value, 1}, {&at, 1});
      } else {
        writer.add(key, value, at);
      }
    }
    writer.finish();
  }

  void expect_one_file(duplicate_policy duplicates = duplicate_policy::error) const {
    const temporary_folder folder;
    write(folder / "plain", {.duplicates = duplicates}, false);
    for (const std::uint64_t memory : {1U, 1U << 30}) {
      write(folder / "spread", {.duplicates = duplicates, .memory = memory, .threads = 3}, true);
      EXPECT_TRUE(read_file(folder / "plain") == read_file(folder / "spread")) << memory;
    }
  }

  std::vector<std::string> keys;
  std::vector<std::size_t> value_sizes;
};

TEST(SpreadingThreads, DoesNotChangeTheBytes) {
  // The least memory spreads only the first group, and more memory spreads all three. Their parts
  // take several piles each, and the rare lengths join a mixed group that is spread.
  arriving_records records;
  for (const std::size_t length : {9U, 12U, 300U}) {
    for (std::size_t at = 0; at < 10000; ++at) records.add(at, length, 1000 + at % 7);
  }
  for (std::size_t length = 20; length < 60; ++length) records.add(0, length, 100 * length);
  records.expect_one_file();
}

TEST(SpreadingThreads, KeepsTheOrderOfRepeats) {
  arriving_records records;
  for (std::size_t at = 0; at < 20000; ++at) records.add(at * at % 15013, 8, 1000);
  for (const auto kept : {duplicate_policy::first, duplicate_policy::last, duplicate_policy::all}) {
    records.expect_one_file(kept);
  }
}

TEST(SpreadingThreads, SplitsItsPilesAgainSideBySide) {
  // 280 MB make 128 parts, from 64 piles.
  arriving_records records;
  for (std::size_t at = 0; at < 70000; ++at) records.add(at, 8, 4000);
  const temporary_folder folder;
  records.write(folder / "d", {.memory = 1 << 30, .threads = 3}, true);
  const dictionary opened = dictionary::open(folder / "d");
  ASSERT_EQ(header_of(view_of(opened)).part_bits[8], 7);
  ASSERT_EQ(opened.size(), records.keys.size());
  for (const std::string& key : records.keys) ASSERT_EQ(opened.find(key).value_or("").size(), 4000);
}

}  // namespace
}  // namespace hashbound::test
