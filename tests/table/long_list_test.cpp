// Lists that are read a page at a time, and what a table's first lookup takes from the disk.

#include <array>
#include <functional>
#include <map>

#include "core/parallel.hpp"
#include "support/disk.hpp"
#include "support/exercise_table.hpp"
#include "table/expect_contents.hpp"

namespace hashbound::test {
namespace {

using detail::list_form;
using detail::long_list;
using detail::table_section;

detail::column column_with(std::span<const std::string> cells) {
  detail::column_builder made{detail::bytes_type()};
  for (const std::string& cell : cells) made.add(cell);
  return made.finish();
}

/// Lists in one section, all of one form.
struct written_lists {
  written_lists(std::span<const std::vector<std::string>> lists, list_form chosen) : form(chosen) {
    table_section section;
    for (const auto& cells : lists) long_list::append(column_with(cells), form, section);
    head = section.head;
    tail = on_heap(section.tail);
  }

  [[nodiscard]] std::unique_ptr<const long_list> open(
      std::size_t number = 0, const detail::column_type& type = detail::bytes_type()) const {
    std::string_view head_left = head;
    detail::shared_bytes tail_left = tail;
    for (; number != 0; --number)
      const long_list skipped{head_left, tail_left, form, type, "t", "c"};
    return std::make_unique<const long_list>(head_left, tail_left, form, type, "t", "c");
  }

  list_form form;
  std::string head;
  detail::shared_bytes tail;
};

class LongListOfForm : public testing::TestWithParam<list_form> {};
INSTANTIATE_TEST_SUITE_P(Both, LongListOfForm, testing::Values(list_form::blocks, list_form::runs));

TEST_P(LongListOfForm, GivesEveryCellAloneAndInTheWhole) {
  for (std::uint64_t number = 0; number < 10; ++number) {
    std::mt19937_64 random{number};
    std::vector<std::vector<std::string>> lists(3, {""});
    for (std::vector<std::string>& cells : lists) {
      const std::uint64_t longest = std::array{3U, 60U, 5000U, 10'000U}[random() % 4];
      for (std::size_t bytes = 0; bytes < 15'000; bytes += 20 + cells.back().size()) {
        cells.push_back(std::to_string(cells.size()) + ' ' +
                        random_bytes(random, random() % longest));
      }
    }
    const written_lists written{lists, GetParam()};
    for (std::size_t at = 0; at < lists.size(); ++at) {
      const auto shared = written.open(at);
      ASSERT_EQ(shared->size(), lists[at].size());
      detail::parallel_for(shared->size(), 3, [&](std::size_t code, unsigned /*worker*/) {
        EXPECT_EQ((*written.open(at))[code], lists[at][code]);
        EXPECT_EQ((*shared)[code], lists[at][code]);
      });
      EXPECT_EQ(shared->whole()[shared->size() - 1], lists[at].back());
    }
  }
}

TEST_P(LongListOfForm, NamesItsDamage) {
  const auto of = [](std::vector<std::string> cells) {
    return written_lists{{&cells, 1}, GetParam()};
  };
  const auto refusal = [](const written_lists& written, const detail::column_type& type) {
    return message_of<format_error>([&] { (void)written.open(0, type)->whole(); });
  };
  const detail::column_type text = detail::text_type();
  written_lists changed = of({"ant", "bee"});
  std::string tail{changed.tail.bytes};
  tail.back() = 'g';
  changed.tail = on_heap(tail);
  EXPECT_THAT(refusal(changed, text), HasSubstr("does not match its checksum"));
  changed.tail.bytes.remove_suffix(1);
  EXPECT_THAT(refusal(changed, text), HasSubstr("is unsound"));
  EXPECT_THAT(refusal(of({"ant", "ant"}), text), HasSubstr("repeated"));
  for (const detail::column_type& type : {text, detail::int64_type()}) {
    EXPECT_THAT(refusal(of({"\xff"}), type), HasSubstr("not of its type"));
    EXPECT_THROW((void)(*of({"\xff"}).open(0, type))[0], format_error);
  }
}

TEST(LongList, ManyRunsGiveEveryCellAndKeepTheHeadSmall) {
  std::mt19937_64 random{1};
  std::vector<std::vector<std::string>> lists{{"it starts the next list in the middle of a page"},
                                              {}};
  std::vector<std::string>& cells = lists[1];
  while (cells.size() < 4000) {
    cells.push_back(std::to_string(cells.size()) + std::string(random() % 8000, '.'));
  }
  const written_lists written{lists, list_form::runs};
  EXPECT_LT(written.head.size(), 64);
  const auto shared = written.open(1);
  for (std::size_t code = 0; code < cells.size(); ++code) {
    ASSERT_EQ((*written.open(1))[code], cells[code]);
    ASSERT_EQ(shared->whole()[code], cells[code]);
  }
}

TEST(LongList, ADirectoryThatMisleadsIsRefusedEvenWithTheRightChecksum) {
  const std::vector<std::string> cells{"ant", "bee", "cow"};
  // The right directory says that one block has 3 cells and 12 bytes.
  for (const char* directory : {"", "\2\x0c", "\4\x0c", "\3\x0b", "\3\x0d", "\1\4", "\2\4\1\x08"}) {
    written_lists changed{{&cells, 1}, list_form::runs};
    std::string tail = std::string{changed.tail.bytes.substr(0, 4096)} + directory;
    tail.resize(8192);
    changed.tail = on_heap(tail);
    changed.head.replace(0, 8, detail::bytes_of(detail::checksum(tail)));
    EXPECT_THAT(message_of<format_error>([&] { (void)changed.open()->whole(); }),
                HasSubstr("is unsound"));
  }
}

TEST(LongList, ALookupReadsAboutTwoPagesAtMostOfAListOfAnySize) {
  // Short cells make the directory's entries longest.
  std::vector<std::string> cells;
  for (const std::size_t count : {256U, 257U, 262'144U, 262'145U, 600'000U}) {
    while (cells.size() < count)
      cells.push_back(std::to_string(100'000'000'000'000 + cells.size()));
    const detail::column all = column_with(cells);
    const list_form form = detail::form_of_list(all);
    ASSERT_EQ(form == list_form::in_head, count == 256);
    if (form == list_form::in_head) continue;
    table_section section;
    long_list::append(all, form, section);
    EXPECT_LE(section.bytes_of_a_lookup(), 2 * 4096 + 32) << count;
    EXPECT_NEAR(static_cast<double>(section.bytes_of_a_lookup()),
                static_cast<double>(detail::lookup_bytes_of_list(16 * count)), 32);
  }
}

TEST(LongList, VerifyChecksThoseThatNoRowWould) {
  for (const char* name : {"table-v2-long-lists.hbt", "table-v2-lists-in-runs.hbt"}) {
    const std::string file = read_file(data_file(name));
    for (const auto& [column, cell] : std::map<std::string, std::string>{
             {"town", "the town number 77"}, {"wide", "www33"}, {"many", "another one 1234"}}) {
      std::string changed = file;
      changed[file.find(cell)] = '?';
      const detail::stored_table opened{
          detail::dictionary_access::from_image(on_heap(resealed(changed)), "t")};
      EXPECT_THAT(message_of<format_error>([&] { opened.verify(); }),
                  HasSubstr("the column \"" + column + "\" does not match its checksum"));
    }
  }
}

class ColdTable : public testing::Test {
 protected:
  using cell_maker = std::function<table_cell(std::mt19937_64&)>;

  static table_cell document(std::mt19937_64& random) {
    std::string text;
    while (text.size() < 300) {
      text += "the word " + std::to_string(random() % 3000 * 7919);
    }
    return text;
  }

  static table_cell one_of_many(std::mt19937_64& random) {
    return std::string(random() % 3 * 30, '.') + "value number " + std::to_string(random() % 700);
  }

  /// Returns false if the test cannot watch the file.
  bool write(const std::vector<std::pair<std::string, cell_maker>>& columns, bool compress) {
    std::mt19937_64 random{1};
    contents = {"t", {{"id", "int32"}}, {}, {.seed = seed{1}, .compress = compress}, {}};
    for (const auto& own : columns) {
      contents.columns.push_back({std::to_string(contents.columns.size()), own.first});
    }
    for (int id = 0; id < 12'000; ++id) {
      table_row& row = contents.rows.emplace_back(1, id);
      for (const auto& own : columns) row.push_back(own.second(random));
    }
    write_table(path, contents);
    return can_watch_reads(path);
  }

  /// The most that opening the file and finding one key reads, over many keys.
  std::uint64_t most_read() {
    std::uint64_t most = 0;
    for (std::size_t at = 0; at < contents.rows.size(); at += 120) {
      const table_row& row = contents.rows[at];
      const auto cold_find = [&] {
        evict(path);
        return bytes_read_by([&] {
          EXPECT_EQ(hashbound::table::open(path).find({row[0]}),
                    std::vector(1, table_row{row.begin() + 1, row.end()}));
        });
      };
      // The first may have to read the program's own code too.
      most = std::max(most, std::min(cold_find(), cold_find()));
    }
    return most;
  }

  const temporary_folder folder;
  const std::filesystem::path path = folder / "t";
  table_contents contents;
};

TEST_F(ColdTable, OneLookupReadsOnePageOfEachListOfCategories) {
  if (!write({4, {"categorical", one_of_many}}, false)) GTEST_SKIP() << "reads cannot be watched";
  EXPECT_LE(most_read(), 48 * 1024);
}

TEST_F(ColdTable, CompressionGivesACategoricalNoSecondList) {
  const auto one_of_thousands = [](auto& random) {
    return "category " + std::to_string(random() % 3000);
  };
  if (!write({8, {"categorical", one_of_thousands}}, true))
    GTEST_SKIP() << "reads cannot be watched";
  EXPECT_LE(most_read(), 64 * 1024);
}

TEST_F(ColdTable, OneLookupReadsAtMost64KiBHoweverItIsCompressed) {
  if (!has_zstd()) GTEST_SKIP() << "this system has no zstd";
  std::vector<std::pair<std::string, cell_maker>> columns(3, {"string", document});
  for (const bool has_lists : {false, true}) {
    if (has_lists)
      columns.insert(columns.end(), {{"string", one_of_many}, {"categorical", one_of_many}});
    if (!write(columns, true)) GTEST_SKIP() << "reads cannot be watched";
    EXPECT_LE(most_read(), 64 * 1024) << has_lists;
  }
}

TEST_F(ColdTable, OneLookupReadsLittleOfAListOfManyMegabytes) {
  const auto wide = [](auto& random) { return std::string(3000, '.') + std::to_string(random()); };
  if (!write({{"categorical", wide}}, false)) GTEST_SKIP() << "reads cannot be watched";
  // The list's whole directory would add 26 KiB.
  EXPECT_LE(most_read(), 40 * 1024);
}

TEST_F(ColdTable, ManyLookupsReadAListInOneGo) {
  const auto wide = [](auto& random) {
    return std::string(397, '.') + std::to_string(100 + random() % 900);
  };
  if (!write({{"fixed_size_binary[400]", wide}}, true)) GTEST_SKIP() << "reads cannot be watched";
  evict(path);
  const auto opened = hashbound::table::open_with(path, access_mode::random);
  const std::uint64_t read = bytes_read_by([&] {
    for (int id = 0; id < 30; ++id) EXPECT_EQ(opened.find({id}).size(), 1);
  });
  // Thirty pages of the list, and all else in the file, would be less.
  EXPECT_GT(read, 900 * 400);
}

}  // namespace
}  // namespace hashbound::test
