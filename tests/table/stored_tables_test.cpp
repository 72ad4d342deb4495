// Tables that users have stored: sound ones and damaged ones.

#include <hashbound/table/table.hpp>

#include <map>

#include "support/exercise_table.hpp"
#include "support/support.hpp"
#include "table/golden_tables.hpp"

namespace hashbound::test {
namespace {

void expect_contents(const std::filesystem::path& path, const table_contents& contents) {
  const auto opened = hashbound::table::open(path);
  opened.verify();
  EXPECT_EQ(opened.keys(), contents.keys);
  EXPECT_EQ(opened.columns(), contents.columns);
  std::map<table_row, std::vector<table_row>> by_key;
  for (const table_row& row : contents.rows) {
    const auto cells = row.begin() + std::ssize(contents.keys);
    by_key[{row.begin(), cells}].emplace_back(cells, row.end());
  }
  EXPECT_EQ(opened.size(), by_key.size());
  for (const auto& [key, rows] : by_key) EXPECT_EQ(opened.find(key), rows) << path;
  for (std::size_t at = 0; contents.options.positions && at < contents.rows.size(); ++at) {
    EXPECT_EQ(opened.take(at), contents.rows[at]);
  }
}

TEST(GoldenFiles, TablesOpenWhole) {
  for (const table_contents& contents : golden_tables()) {
    expect_contents(data_file(contents.file), contents);
    EXPECT_TRUE(exercise_table(read_file(data_file(contents.file))));
  }
}

TEST(GoldenFiles, AFolderOfATablesShardsOpensWhole) {
  expect_contents(data_file("table-v2-shards"), table_of_bare_rows());
}

TEST(GoldenFiles, OneSeedGivesTheSameTableOnEveryProcessor) {
  const temporary_folder folder;
  for (const table_contents& contents : golden_tables()) {
    write_table(folder / "new", contents);
    EXPECT_EQ(read_file(folder / "new"), read_file(data_file(contents.file))) << contents.file;
  }
}

TEST(StoredTable, IsNewerToAReaderThatKnowsNoTables) {
  const std::string file = read_file(data_file("table-v2-bare.hbt"));
  for (const std::uint32_t version : {1U, 2U}) {
    const detail::file_kind older{detail::dictionary_kind.magic, "dictionary", version};
    EXPECT_THAT(message_of([&] { check_header(older, 368, file, "t"); }),
                HasSubstr("newer than this release"));
  }
}

TEST(StoredTable, IsNeverReadAsADictionaryNorTheReverse) {
  EXPECT_THAT(
      message_of<format_error>([] { (void)dictionary::open(data_file("table-v2-shards")); }),
      HasSubstr("not a plain dictionary but a table"));
  EXPECT_THAT(message_of<format_error>(
                  [] { (void)hashbound::table::open(data_file("dictionary-v2.hbd")); }),
              HasSubstr("not a table but a plain dictionary"));
}

TEST(StoredTable, AnUnknownTypeOrFlagAsksForAnUpgrade) {
  const std::string file = read_file(data_file("table-v2-bare.hbt"));
  for (const std::size_t at : {file.find("int16"), sizeof(detail::table_header)}) {
    std::string changed = file;
    changed[at] = 'x';
    const auto refusal = [](const std::string& bytes) {
      return message_of([&] {
        const detail::stored_table opened{
            detail::dictionary_access::from_image(on_heap(bytes), "t")};
      });
    };
    EXPECT_THAT(refusal(changed), HasSubstr("schema does not match its checksum"));
    EXPECT_THAT(refusal(resealed_table(changed)), HasSubstr("upgrade hashbound"));
  }
}

TEST(StoredTable, DamageIsFoundAndNeverGivesAnInvalidColumn) {
  std::mt19937_64 random{1};
  for (const table_contents& contents : golden_tables()) {
    const std::string file = read_file(data_file(contents.file));
    int refused = 0;
    for (int round = 0; round < 400; ++round) {
      std::string damaged = file;
      char& byte = damaged[368 + random() % (file.size() - 368)];
      byte = static_cast<char>(byte ^ static_cast<char>(1 + random() % 255));
      EXPECT_FALSE(round % 8 == 0 && exercise_table(damaged));
      refused += exercise_table(resealed_table(damaged)) ? 0 : 1;
    }
    EXPECT_GT(refused, 100) << contents.file;
  }
}

}  // namespace
}  // namespace hashbound::test
