#include <array>
#include <functional>

#include "core/parallel.hpp"
#include "dictionary/dictionary_file.hpp"
#include "table/expect_contents.hpp"
#include "table/stored_table.hpp"

namespace hashbound::test {
namespace {

using cell_maker = std::function<table_cell(std::mt19937_64&)>;

std::string sentence(std::mt19937_64& random, std::size_t words) {
  const std::array vocabulary{"hash ", "bound ", "perfect ", "table ", "żółw ", "lookup ", "key "};
  std::string text;
  while (words-- != 0) text += vocabulary[random() % vocabulary.size()];
  return text;
}

std::int64_t number_below(std::mt19937_64& random, std::uint64_t end) {
  return static_cast<std::int64_t>(random() % end);
}

/// Between them, they ask for every coding.
std::vector<std::pair<std::string, cell_maker>> kinds_of_column() {
  return {
      {"int64", [](auto& random) { return number_below(random, 5) << 40; }},
      {"int64", [](auto& random) { return number_below(random, 400) << 40; }},
      {"int64", [](auto& random) { return number_below(random, random() % 8 == 0 ? 1 << 30 : 2); }},
      {"int32", [](auto& random) { return number_below(random, 1 << 30); }},
      {"bool", [](auto& random) { return random() % 2 == 0; }},
      {"categorical", [](auto& random) { return sentence(random, 2); }},
      {"string", [](auto& random) { return sentence(random, random() % 3); }},
      {"string", [](auto& random) { return sentence(random, random() % 8 == 0 ? 9 : 1); }},
      {"string",
       [](auto& random) { return sentence(random, random() % 500 == 0 ? 30'000 : random() % 40); }},
      {"binary", [](auto& random) { return random_bytes(random, random() % 3); }},
      {"binary", [](auto& random) { return random_bytes(random, random() % 300); }},
      {"categorical", [](auto& random) { return sentence(random, 4); }},
      {"binary",
       [](auto& random) {
         std::mt19937_64 one_of_few{random() % 100};
         return random_bytes(one_of_few, one_of_few() % 200);
       }},
      {"int16", [](auto& random) { return number_below(random, 260) - 2; }},
      {"int64", [](auto& random) { return number_below(random, 66'000); }},
      {"string", [](auto&) { return table_cell{}; }}};
}

table_contents random_contents(std::uint64_t number) {
  std::mt19937_64 random{number};
  const auto kinds = kinds_of_column();
  table_contents made{"t", {{"key", "string"}}, {}, {.seed = seed{number}, .compress = true}, {}};
  made.options.positions = number % 3 == 1;
  if (number % 4 == 1) made.options.duplicates = duplicate_policy::all;
  made.options.drop_keys = number % 5 == 1;
  if (made.options.drop_keys) made.options.delta = 1e-3;
  std::vector<std::pair<cell_maker, bool>> makers;
  for (std::uint64_t left = 1 + random() % (number % 2 == 0 ? 2 : 11); left != 0; --left) {
    const auto& [type, make] = kinds[random() % kinds.size()];
    made.columns.push_back({std::to_string(left), detail::column_type::named(type).name()});
    makers.emplace_back(make, random() % 3 == 0);
  }
  for (std::uint64_t at = 0, rows = random() % 1500; at < rows; ++at) {
    const std::uint64_t key =
        made.options.duplicates == duplicate_policy::all ? random() % (1 + at % 400) : at;
    table_row& row =
        made.rows.emplace_back(1, std::string(key % 97 == 0 ? key : 0, '.') + std::to_string(key));
    for (const auto& [make, has_nulls] : makers) {
      row.push_back(has_nulls && random() % 9 == 0 ? table_cell{} : make(random));
    }
  }
  return made;
}

class Compression : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_zstd()) GTEST_SKIP() << "this system has no zstd";
  }

  /// The size of the file, which is left at `path`.
  std::uintmax_t written(table_contents contents, bool compress = true) {
    contents.options.compress = compress;
    write_table(path, contents);
    return std::filesystem::file_size(path);
  }

  /// What one column adds to a table of integers.
  [[nodiscard]] double bytes_a_row(const std::string& type, int rows, const cell_maker& make) {
    std::mt19937_64 random{1};
    table_contents contents{"t", {{"id", "int32"}}, {}, {.seed = seed{1}}, {}};
    for (int id = 0; id < rows; ++id) contents.rows.push_back({id});
    const std::uintmax_t bare = written(contents);
    contents.columns = {{"c", type}};
    for (table_row& row : contents.rows) row.push_back(make(random));
    return static_cast<double>(written(contents) - bare) / rows;
  }

  const temporary_folder folder;
  const std::filesystem::path path = folder / "t";
};

TEST_F(Compression, ChangesNoAnswerAndNeverMakesAFileLarger) {
  std::map<std::pair<detail::coding_kind, bool>, int> chosen;
  std::size_t long_lists = 0;
  for (std::uint64_t number = 0; number < 40; ++number) {
    SCOPED_TRACE(number);
    const table_contents contents = random_contents(number);
    const std::uintmax_t plain = written(contents, false);
    EXPECT_LE(written(contents), plain);
    expect_contents(path, contents);
    const detail::stored_table stored{detail::open_records(path)};
    const auto& file = detail::dictionary_access::shards_of(stored.records()).views[0];
    if (const detail::row_unpacker* unpacker = stored.unpacker_for(file.bytes())) {
      for (const auto& column : unpacker->codings().columns) {
        ++chosen[{column.kind, column.is_narrowed}];
        const auto cells = column.list.whole();
        if (cells && detail::form_of_list(*cells) != detail::list_form::in_head) ++long_lists;
      }
    }
  }
  EXPECT_EQ(chosen.size(), 6);
  EXPECT_GT(long_lists, 3);
}

TEST_F(Compression, ABatchTakesAnyColumnsAndAbsentKeys) {
  for (const std::uint64_t number : {3U, 7U, 15U, 19U}) {
    const table_contents contents = random_contents(number);
    written(contents);
    std::vector<table_row> keys;
    for (const table_row& row : contents.rows) keys.insert(keys.end(), {{row[0]}, {"absent"}});
    const auto opened = hashbound::table::open(path);
    for (std::size_t column = 0; column < contents.columns.size(); ++column) {
      const std::string& name = contents.columns[column].name;
      const table_batch found = opened.lookup(keys, {name});
      for (std::size_t row = 0; row < contents.rows.size(); ++row) {
        ASSERT_EQ(found.cell(2 * row, name), contents.rows[row][1 + column]);
        ASSERT_EQ(found.cell(2 * row + 1, name), table_cell{});
      }
    }
  }
}

TEST_F(Compression, AColumnWithFewValuesTakesTheSizeOfACode) {
  const auto few_texts = [](auto& random) {
    return random() % 9 == 0 ? table_cell{} : sentence(random, random() % 3);
  };
  EXPECT_LT(bytes_a_row("string", 20'000, few_texts), 1.05);
  EXPECT_LT(bytes_a_row("float64", 20'000,
                        [](auto& random) { return 0.1 * static_cast<double>(random() % 254); }),
            1.13);
  // The list itself adds 9 bytes for each value.
  EXPECT_LT(bytes_a_row("int64", 40'000, [](auto& random) { return -number_below(random, 400); }),
            2.1);
  // Small numbers need no list, however many differ.
  EXPECT_LT(bytes_a_row("int64", 40'000, [](auto& random) { return number_below(random, 400); }),
            2.1);
  EXPECT_LT(bytes_a_row("int64", 20'000, [](auto& random) { return number_below(random, 65'534); }),
            2.02);
  // Values that occur once are listed too, since one cell beside a code would cost every row an
  // offset.
  const auto with_strays = [](auto& random) {
    return random() % 2000 == 0 ? sentence(random, 9) : "usual";
  };
  EXPECT_LT(bytes_a_row("string", 20'000, with_strays), 1.05);
}

TEST_F(Compression, WhatItCannotShrinkIsThePlainFile) {
  std::mt19937_64 random{1};
  table_contents contents{
      "t", {{"id", "int32"}}, {{"noise", "binary"}, {"n", "int64"}}, {.seed = seed{1}}, {}};
  for (const int rows : {0, 1, 2000}) {
    while (std::ssize(contents.rows) < rows) {
      contents.rows.push_back(
          {std::ssize(contents.rows), random_bytes(random, 200), number_below(random, 1ULL << 62)});
    }
    written(contents, false);
    const std::string plain = read_file(path);
    written(contents);
    // A row of a compressed file needs no null bits, so even that may be a little smaller.
    EXPECT_TRUE(read_file(path) == plain || (rows != 0 && read_file(path).size() < plain.size()));
    expect_contents(path, contents);
    EXPECT_EQ(folder.names(), std::vector<std::string>{"t"});
  }
}

TEST(CompressionThreads, DoNotChangeTheFileAndMayShareIt) {
  if (!has_zstd()) GTEST_SKIP() << "this system has no zstd";
  const temporary_folder folder;
  std::mt19937_64 random{1};
  table_contents contents{"t",
                          {{"key", "string"}},
                          {{"text", "string"}},
                          {.seed = seed{1}, .threads = 1, .compress = true},
                          {}};
  for (std::size_t at = 0; at < 6000; ++at) {
    contents.rows.push_back({std::string(at % 9, '.') + std::to_string(at), sentence(random, 60)});
  }
  write_table(folder / "one", contents);
  contents.options.threads = 3;
  write_table(folder / "three", contents);
  contents.options.memory = 1;
  write_table(folder / "spilled", contents);
  EXPECT_EQ(read_file(folder / "three"), read_file(folder / "one"));
  EXPECT_EQ(read_file(folder / "spilled"), read_file(folder / "one"));
  const auto opened = hashbound::table::open(folder / "one");
  detail::parallel_for(64, 4, [&](std::size_t at, unsigned /*worker*/) {
    EXPECT_EQ(opened.find({contents.rows[at][0]}), std::vector(1, table_row{contents.rows[at][1]}));
  });
}

TEST_F(Compression, AFrameCannotClaimMoreMemoryThanItCouldFill) {
  using namespace std::string_view_literals;
  const detail::cell_expander expand{""};
  detail::scratch<char> room;
  // One block that repeats "x" 5 times, in a frame that states 5 bytes, and in one that states
  // 2^30.
  const auto honest = "\x28\xb5\x2f\xfd\xa0\x05\x00\x00\x00\x2b\x00\x00x"sv;
  const auto boasting = "\x28\xb5\x2f\xfd\xa0\x00\x00\x00\x40\x2b\x00\x00x"sv;
  EXPECT_EQ(expand({detail::cell_form::frame, boasting}, room), std::nullopt);
  EXPECT_EQ(room.data(), nullptr);
  EXPECT_EQ(expand({detail::cell_form::frame, honest}, room), "xxxxx");
}

}  // namespace
}  // namespace hashbound::test
