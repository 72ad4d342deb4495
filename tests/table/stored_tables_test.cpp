// Tables that users have stored: sound ones and damaged ones.

#include <hashbound/table/table.hpp>

#include "support/exercise_table.hpp"
#include "support/support.hpp"
#include "table/expect_contents.hpp"

namespace hashbound::test {
namespace {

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
  for (const table_contents& contents : repeatable_tables()) {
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

TEST(StoredTable, IsNewerToAReaderThatKnowsOnlyPlainTables) {
  const detail::file_kind older{detail::dictionary_kind.magic, "dictionary", 2,
                                detail::table_feature};
  for (const char* name : {"table-v2-codes.hbt", "table-v2-keyless.hbt"}) {
    EXPECT_THAT(message_of([&] { check_header(older, 368, read_file(data_file(name)), "t"); }),
                HasSubstr("newer than this release"));
  }
}

TEST(StoredTable, CodingsAreCheckedBeforeTheyAreUsed) {
  const std::string file = read_file(data_file("table-v2-codes.hbt"));
  const auto refusal = [](const std::string& bytes) {
    const detail::stored_table opened{detail::dictionary_access::from_image(on_heap(bytes), "t")};
    return message_of([&] { join(opened, first_keys(opened), {detail::join_kind::left, {0}}); });
  };
  // An unknown first byte, a list's unknown form, and known forms for kinds that have no list.
  for (const auto& [at, byte] : {std::pair{0U, 2}, {1U, 17}, {1U, 7}, {1U, 12}}) {
    std::string changed = file;
    changed[detail::storage_of(file, "t").codings + at] = static_cast<char>(byte);
    EXPECT_THAT(refusal(changed), HasSubstr("codings do not match their checksum"));
    EXPECT_THAT(refusal(resealed_table(changed)), HasSubstr("upgrade hashbound"));
  }
}

TEST(StoredTable, OnlyACellThatIsWiderThanItsCodeCanBeNarrowed) {
  for (const char* type : {"string", "int8", "int16"}) {
    const detail::cell_layout layout{{{}, {{"c", detail::column_type::named(type)}}}};
    EXPECT_THAT(message_of<format_error>(
                    [&] { detail::row_codings::from_section("\1\x0e", {}, layout, "t"); }),
                HasSubstr("do not fit its schema"));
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

TEST(StoredTable, AnUnknownTypeFlagOrFormOfAListAsksForAnUpgrade) {
  const std::string file = read_file(data_file("table-v2-long-lists.hbt"));
  const std::size_t flags = sizeof(detail::table_header) + sizeof(detail::storage_header);
  for (const std::size_t at : {file.find("int16"), flags, file.find("=0>") + 3}) {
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
    // Without the keys, nothing but the checksum can tell that a fingerprint or a pilot is wrong.
    EXPECT_GT(refused, contents.options.drop_keys ? 10 : 100) << contents.file;
  }
}

}  // namespace
}  // namespace hashbound::test
