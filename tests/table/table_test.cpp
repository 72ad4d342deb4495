#include <hashbound/table/table.hpp>

#include <cmath>
#include <map>
#include <stdexcept>

#include "dictionary/dictionary_file.hpp"
#include "support/support.hpp"
#include "table/cell_variant.hpp"
#include "table/column_builder.hpp"
#include "table/golden_tables.hpp"
#include "table/join.hpp"

namespace hashbound::test {
namespace {

/// Key 0 has a third of the rows, and some rows are long enough to be set aside.
table_contents skewed_rows(duplicate_policy duplicates, std::size_t count) {
  std::mt19937_64 random{count};
  table_contents made{"",
                      {{"k", "int16"}, {"name", "string"}},
                      {{"n", "int64"}, {"text", "string"}},
                      {.duplicates = duplicates, .positions = true, .seed = seed{count}},
                      {}};
  for (std::int64_t row = 0; made.rows.size() < count; ++row) {
    const auto key = static_cast<std::int64_t>(random() % 3 == 0 ? 0 : random() % 500);
    const std::string text(random() % 50 == 0 ? 5000 : random() % 200,
                           static_cast<char>('a' + row % 26));
    made.rows.push_back({key, std::string(static_cast<std::size_t>(key % 3), 'k'), row,
                         random() % 5 == 0 ? table_cell{} : text});
  }
  return made;
}

std::map<table_row, std::vector<table_row>> model_of(const table_contents& contents) {
  std::map<table_row, std::vector<table_row>> model;
  for (const table_row& row : contents.rows) {
    std::vector<table_row>& rows = model[{row[0], row[1]}];
    if (contents.options.duplicates == duplicate_policy::last) rows.clear();
    if (contents.options.duplicates == duplicate_policy::all || rows.empty()) {
      rows.push_back({row[2], row[3]});
    }
  }
  return model;
}

TEST(Table, AgreesWithAMapUnderEachPolicy) {
  const temporary_folder folder;
  for (const auto policy :
       {duplicate_policy::first, duplicate_policy::last, duplicate_policy::all}) {
    const table_contents contents = skewed_rows(policy, 3000);
    write_table(folder / "t", contents);
    const auto opened = hashbound::table::open(folder / "t");
    opened.verify();
    const auto model = model_of(contents);
    ASSERT_EQ(opened.size(), model.size());
    std::vector<std::optional<table_row>> by_position(contents.rows.size() + 1);
    for (const auto& [key, rows] : model) {
      ASSERT_EQ(opened.find(key), rows);
      ASSERT_EQ(opened.position(key), std::get<std::int64_t>(rows[0][0]));
      ASSERT_FALSE(opened.contains({key[0], "other"}));
      for (const table_row& row : rows) {
        const auto at = static_cast<std::size_t>(std::get<std::int64_t>(row[0]));
        by_position[at] = contents.rows[at];
      }
    }
    for (std::size_t at = 0; at < by_position.size(); at += 3)
      ASSERT_EQ(opened.take(at), by_position[at]);
  }
}

TEST(TableThreads, TheFileDependsNeitherOnThreadsNorOnMemory) {
  const temporary_folder folder;
  table_contents contents = skewed_rows(duplicate_policy::all, 40000);
  contents.options.threads = 1;
  contents.options.memory = 1;
  write_table(folder / "small", contents);
  contents.options.threads = 3;
  contents.options.memory = std::size_t{1} << 30;
  write_table(folder / "large", contents);
  EXPECT_TRUE(read_file(folder / "small") == read_file(folder / "large"));
  EXPECT_EQ(hashbound::table::open(folder / "small").find({0, ""}), model_of(contents).at({0, ""}));
}

TEST(TableThreads, AJoinOnSeveralThreadsKeepsTheOrder) {
  const detail::stored_table opened{detail::open_records(data_file("table-v2-shards"))};
  detail::chunked_column chunks;
  std::vector<std::int32_t> days;
  for (const int size : {70000, 0, 1, 40000}) {
    detail::column_builder keys{opened.schema().keys[0].type};
    for (int at = 0; at < size; ++at) keys.add(detail::bytes_of(days.emplace_back(at * 7 % 600)));
    chunks.push_back(keys.finish());
  }
  std::vector<std::int64_t> expected;
  for (std::size_t at = 0; at < days.size(); ++at) {
    if (days[at] < 300)
      expected.insert(expected.end(), {static_cast<std::int64_t>(at), 3 * days[at]});
  }
  const auto parts = join(opened, {&chunks, 1}, {detail::join_kind::inner, {0}}, 3);
  std::vector<std::int64_t> found;
  for (const detail::joined& part : parts) {
    for (std::size_t row = 0; row < part.size; ++row) {
      found.push_back(std::get<std::int64_t>(cell_at(*part.sources, row)));
      found.push_back(std::get<std::int64_t>(cell_at(part.columns[0], row)));
    }
  }
  EXPECT_EQ(parts.size(), 3);
  EXPECT_TRUE(found == expected);
}

TEST(Table, CompositeKeysNeverRunTogether) {
  const temporary_folder folder;
  // With bytes that look like the sizes between the cells.
  const std::vector<std::string> parts{
      "", "a", "\1", "\1a", "a\1", "aa", std::string(1, '\0'), std::string(129, '\1')};
  table_contents contents{
      "", {{"a", "binary"}, {"b", "binary"}, {"c", "binary"}}, {{"n", "int64"}}, {}, {}};
  std::vector<table_row> keys;
  for (std::size_t n = 0; n < 512; ++n) {
    keys.push_back({parts[n % 8], parts[n / 8 % 8], parts[n / 64]});
    contents.rows.emplace_back(keys.back()).emplace_back(n);
  }
  write_table(folder / "t", contents);
  const table_batch found = hashbound::table::open(folder / "t").lookup(keys);
  for (std::size_t n = 0; n < 512; ++n) ASSERT_EQ(found.values<std::int64_t>("n")[n], n);
}

TEST(Table, AnIntegerMatchesByValueAndNeverByItsBits) {
  const auto opened = hashbound::table::open(data_file("table-v2-types.hbt"));
  for (const table_cell& key : table_row{7, std::uint64_t{7}, 7.0, "7", -1}) {
    EXPECT_TRUE(opened.contains({key}));
  }
  for (const table_cell& key : table_row{(std::int64_t{1} << 32) + 7, ~std::uint64_t{0}, 4294967295,
                                         std::nan(""), std::monostate{}}) {
    EXPECT_FALSE(opened.contains({key}));
  }
  for (const table_cell& key : table_row{7.5, 0x1p53, "seven", "", true, std::vector{7.0}}) {
    EXPECT_THAT(message_of<std::invalid_argument>([&] { (void)opened.contains({key}); }),
                HasSubstr("the column \"id\""));
  }
}

TEST(Table, ABatchGivesOnlyTheTypeThatIsStored) {
  const std::vector<std::int64_t> ids{7, 5, -1};
  const table_batch found = hashbound::table::open(data_file("table-v2-types.hbt")).lookup(ids);
  const auto numbers = found.values<float>("a fixed_size_list<float32>[2]");
  EXPECT_THAT(std::vector(numbers.begin(), numbers.end()),
              testing::ElementsAre(0, 3, 0, 0, 0.5, -1));
  EXPECT_EQ(found.cell(1, "a string"), table_cell{});
  EXPECT_EQ(found.cell(2, "a string"), table_cell{""});
  EXPECT_THROW((void)found.values<std::uint32_t>("a int32"), std::invalid_argument);
  EXPECT_THROW((void)found.values<double>("a float32"), std::invalid_argument);
  EXPECT_THROW((void)found.cell(0, "id"), std::invalid_argument);
  EXPECT_THROW((void)found.cell(3, "a bool"), std::out_of_range);
}

TEST(Table, ARowOfFixedWidthTakesAtMostTwoBytesOverItsDataAndNullBits) {
  const temporary_folder folder;
  for (const bool has_nulls : {false, true}) {
    table_contents contents{
        "", {{"id", "int64"}}, {{"price", "float64"}, {"qty", "int32"}}, {.seed = seed{1}}, {}};
    for (int row = 0; row < 20000; ++row) {
      contents.rows.push_back({row, 0.5, has_nulls && row == 9 ? table_cell{} : row});
    }
    write_table(folder / "t", contents);
    EXPECT_LE(file_size(folder / "t"), 20000 * (20 + (has_nulls ? 1 : 0) + 2));
    EXPECT_EQ(hashbound::table::open(folder / "t").find({9})[0][1], contents.rows[9][2]);
  }
}

TEST(TableBuilder, GoesOnWithoutARowThatItRefuses) {
  const temporary_folder folder;
  table_builder builder{folder / "t", {{"id", "int8"}}, {{"name", "string"}, {"x", "float32"}}};
  const std::vector<std::pair<table_row, const char*>> refused{
      {{std::monostate{}, "a", 1}, "\"id\" is a key, and null"},
      {{300, "a", 1}, R"("id" has "300", which int8 cannot hold)"},
      {{1, "\xff", 1}, "\"name\" has text that is not UTF-8"},
      {{1, 5, 1}, "\"name\" is string, and the cell is int64"},
      {{1, "a", 0.1}, R"("x" has "0.1", which float32 cannot hold)"},
      {{1, "a"}, "3 cells with its key, not 2"}};
  for (const auto& each : refused) {
    EXPECT_THAT(message_of<std::invalid_argument>([&] { builder.add(each.first); }),
                HasSubstr(each.second));
  }
  builder.add({1, "b", 0.5});
  builder.finish();
  EXPECT_EQ(hashbound::table::open(folder / "t").find({1}), (std::vector<table_row>{{"b", 0.5}}));
  EXPECT_THROW(builder.add({2, "c", 1}), error);
}

TEST(TableBuilder, NamesARepeatedKeyAsTextAndLeavesNoFile) {
  const temporary_folder folder;
  const table_contents contents{
      "", {{"a", "string"}, {"day", "date32"}}, {}, {}, {{"x,y", 1}, {"x", 1}, {"x,y", 1}}};
  EXPECT_THAT(message_of<duplicate_key_error>([&] { write_table(folder / "t", contents); }),
              HasSubstr(R"("x,y",1970-01-02" is repeated, at positions 0 and 2)"));
  EXPECT_TRUE(folder.names().empty());
}

TEST(TableBuilder, RefusesAnUnsoundSchemaAtOnce) {
  const temporary_folder folder;
  using columns = std::vector<table_column>;
  const auto refusal = [&](const columns& keys, const columns& others) {
    return message_of<std::invalid_argument>([&] {
      const table_builder made{folder / "t", keys, others};
    });
  };
  const table_column id{"id", "int64"};
  EXPECT_THAT(refusal({}, {id}), HasSubstr("needs a key"));
  EXPECT_THAT(refusal({id}, {id}), HasSubstr("two columns have the name \"id\""));
  EXPECT_THAT(refusal({{"x", "float64"}}, {}), HasSubstr("the key \"x\" cannot have"));
  EXPECT_THAT(refusal({id}, {{"x", "duration"}}), HasSubstr("the column \"x\""));
  EXPECT_THAT(refusal({id}, columns(16385, id)), HasSubstr("16384"));
  EXPECT_THAT(refusal({id}, {{"x", "fixed_size_list<int8>[1048576]"}}), HasSubstr("1 MiB"));
  EXPECT_THROW((dictionary_builder{folder / "t", {.duplicates = duplicate_policy::all}}),
               std::invalid_argument);
}

}  // namespace
}  // namespace hashbound::test
