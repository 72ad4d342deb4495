// Updates of files and folders, against std::map.

#include <fstream>
#include <map>
#include <random>
#include <set>
#include <thread>

#include "dictionary/part_walk.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"
#include "table/stored_update.hpp"

namespace hashbound::test {
namespace {

using record_map = std::map<std::string, std::string>;
using change_kind = detail::stored_update::change_kind;
using four_counts = std::array<std::uint64_t, 4>;

struct changes {
  record_map puts;
  std::set<std::string> deletes;

  four_counts apply_to(record_map& model) const {
    four_counts counts{};
    for (const auto& [key, value] : puts)
      ++counts[model.insert_or_assign(key, value).second ? 0 : 1];
    for (const std::string& key : deletes) ++counts[model.erase(key) != 0 ? 2 : 3];
    return counts;
  }

  void give_to(detail::stored_update& work) const {
    detail::dictionary_writer put{work.scratch_path(), {}, work.terms_for(change_kind::puts)};
    for (const auto& [key, value] : puts) put.add(key, value, put.records_added());
    put.finish();
    detail::dictionary_writer gone{work.scratch_path(), {}, work.terms_for(change_kind::deletes)};
    for (const std::string& key : deletes) gone.add(key, "", gone.records_added());
    gone.finish();
  }

  [[nodiscard]] four_counts apply_to(const std::filesystem::path& path,
                                     const std::filesystem::path& output,
                                     const dictionary_options& options = {}) const {
    detail::stored_update work{path, output};
    give_to(work);
    const detail::update_counts done = work.apply(options);
    return {done.added, done.replaced, done.deleted, done.not_found};
  }
};

void expect_holds(const std::filesystem::path& path, const record_map& model) {
  const dictionary opened = dictionary::open(path);
  opened.verify();
  ASSERT_EQ(opened.size(), model.size());
  for (const auto& [key, value] : model) ASSERT_EQ(opened.find(key), value) << key;
}

void expect_update(const std::filesystem::path& path, const changes& some, record_map& model,
                   const dictionary_options& options = {}) {
  EXPECT_EQ(some.apply_to(path, path, options), some.apply_to(model));
  expect_holds(path, model);
}

/// Keys of many lengths, with values for each layout and some that are set aside.
changes random_changes(std::mt19937_64& random, std::size_t count, std::uint64_t universe) {
  changes some;
  const std::uint64_t deletes = random() % 5;
  for (std::size_t done = 0; done < count; ++done) {
    const std::uint64_t number = random() % universe;
    const std::string key =
        std::string(number % 97 == 0 ? number % 300 : 0, 'k') + std::to_string(number);
    if (some.puts.contains(key) || some.deletes.contains(key)) continue;
    std::size_t size = key.size() == 3 ? 4 : random() % (key.size() == 4 ? 3 : 40);
    if (random() % 400 == 0) size = 4090 + random() % 12;
    if (random() % 4 < deletes) {
      some.deletes.insert(key);
    } else {
      some.puts[key] = std::string(size, static_cast<char>(random()));
    }
  }
  return some;
}

std::map<std::string, std::uint64_t> file_numbers_in(const std::filesystem::path& folder) {
  std::map<std::string, std::uint64_t> numbers;
  for (const auto& entry : std::filesystem::directory_iterator{folder}) {
    numbers[entry.path().filename()] = detail::platform::status_of(entry.path()).value.number;
  }
  return numbers;
}

record_map numbered_records(std::size_t first, std::size_t end, const std::string& value = "v") {
  record_map records;
  for (std::size_t at = first; at < end; ++at) records[std::to_string(1'000'000 + at)] = value;
  return records;
}

TEST(Update, AgreesWithAMapOverManyRounds) {
  for (std::uint64_t source = 0; source < 12; ++source) {
    SCOPED_TRACE(source);
    std::mt19937_64 random{source};
    const temporary_folder folder;
    const std::uint64_t universe = source % 4 == 0 ? 30 : 15'000;
    record_map model = random_changes(random, source % 6 == 5 ? 0 : 20'000, universe).puts;
    const table records{model.begin(), model.end()};
    source % 3 == 1 ? build_shards(folder / "d", records, 2, seed{source})
                    : build(folder / "d", records, {.seed = seed{source}});
    for (const std::size_t count : {1U, 3U, 10U, 10U, 30U, 3000U, 2U}) {
      // So little memory cannot list 3000 changes, and in a folder only some of 30.
      const dictionary_options options{.memory = source % 2 == 0 ? 0U : 5000U};
      expect_update(folder / "d", random_changes(random, count, universe), model, options);
    }
  }
}

TEST(Update, TheResultDependsNeitherOnThreadsNorOnTheOutput) {
  const temporary_folder folder;
  record_map model = numbered_records(0, 150'000);
  build(folder / "d", {model.begin(), model.end()});
  const changes some{numbered_records(149'990, 150'020, "w"), {"1000007", "1100000", "absent"}};
  const four_counts expected{20, 10, 2, 1};
  EXPECT_EQ(some.apply_to(folder / "d", folder / "e", {.threads = 1}), expected);
  expect_holds(folder / "d", model);
  expect_update(folder / "d", some, model, {.threads = 3});
  EXPECT_TRUE(detail::map_file(folder / "d").bytes == detail::map_file(folder / "e").bytes);
}

TEST(Update, KeepsMostPilotsButNeverLetsBumpedKeysPileUp) {
  const temporary_folder folder;
  record_map model = numbered_records(0, 20'000);
  build(folder / "d", {model.begin(), model.end()});
  const auto pilots = [&folder] {
    const dictionary opened = dictionary::open(folder / "d");
    const detail::part_descriptor& part = *view_of(opened).groups()[7].parts;
    return std::string{view_of(opened).slice(part.pilots, part.shape.buckets)};
  };
  const std::string first = pilots();
  for (std::size_t round = 0; round < 40; ++round) {
    const changes some{numbered_records(20'000 + 5 * round, 20'005 + 5 * round), {}};
    EXPECT_EQ(some.apply_to(folder / "d", folder / "d"), some.apply_to(model));
    const std::string now = pilots();
    EXPECT_LE(std::ranges::count(now, '\0'), now.size() / 28);
    if (round != 0) continue;
    ASSERT_EQ(now.size(), first.size());
    for (std::size_t at = 0; at < now.size(); ++at)
      ASSERT_TRUE(now[at] == first[at] || now[at] == 0);
  }
  expect_holds(folder / "d", model);
}

TEST(Update, APartThatWouldGrowTooLargeIsSplit) {
  const temporary_folder folder;
  record_map model = numbered_records(0, 1000, std::string(4000, 'v'));
  build(folder / "d", {model.begin(), model.end()});
  const auto parts = [&] {
    return detail::parts_of(view_of(dictionary::open(folder / "d"))).size();
  };
  const std::size_t before = parts();
  expect_update(folder / "d", {numbered_records(1000, 1500, std::string(4000, 'w')), {}}, model);
  EXPECT_GT(parts(), before);
}

TEST(Update, RewritesOnlyWhatChanges) {
  const temporary_folder folder;
  record_map model = numbered_records(0, 2000);
  const table records{model.begin(), model.end()};
  const dictionary in_shards = build_shards(folder / "shards", records, 4);
  const dictionary alone = build(folder / "d", records);
  const changes nothing{numbered_records(0, 50), {"absent"}};
  expect_update(folder / "shards", nothing, model);
  expect_update(folder / "d", nothing, model);
  EXPECT_TRUE(in_shards.is_current() && alone.is_current());

  auto before = file_numbers_in(folder / "shards");
  expect_update(folder / "shards", {numbered_records(7, 8, "w"), {}}, model);
  const auto after = file_numbers_in(folder / "shards");
  EXPECT_EQ(after.size(), 17);
  EXPECT_EQ(
      std::ranges::count_if(after, [&](auto& file) { return before[file.first] != file.second; }),
      2);
  EXPECT_FALSE(in_shards.is_current());
  EXPECT_EQ(in_shards.find("1000007"), "v");
  EXPECT_EQ(in_shards.reopen().find("1000007"), "w");

  EXPECT_EQ(nothing.apply_to(folder / "shards", folder / "copy/"), nothing.apply_to(model));
  expect_holds(folder / "copy", model);
  EXPECT_EQ(file_numbers_in(folder / "shards"), after);
}

TEST(Update, TakesFilesAndFoldersOfTheFirstFormat) {
  for (const char* name : {"dictionary-v1.hbd", "shards-v1"}) {
    for (const std::size_t memory : {0U, 20'000U}) {
      const temporary_folder folder;
      std::filesystem::copy(std::filesystem::path{HASHBOUND_TEST_DATA} / name, folder / "d");
      record_map model;
      for (const auto [key, value] : dictionary::open(folder / "d")) model.emplace(key, value);
      const changes some{{{"new", "1"}, {model.begin()->first, "2"}}, {model.rbegin()->first, "?"}};
      expect_update(folder / "d", some, model, {.memory = memory});
      EXPECT_EQ(detail::header_of(view_of(dictionary::open(folder / "d"))).common.version, 2);
    }
  }
}

TEST(Update, DamageIsNotCopiedUnderNewChecksums) {
  const temporary_folder folder;
  build(folder / "d", {{"a", "a value"}, {"b", "2"}});
  const std::size_t place = detail::map_file(folder / "d").bytes.find("a value");
  std::fstream{folder / "d"}.seekp(static_cast<std::streamoff>(place)).put('A');
  for (const std::size_t memory : {0U, 1U}) {
    const changes some{{{"c", "3"}}, {}};
    EXPECT_THROW(static_cast<void>(some.apply_to(folder / "d", folder / "d", {.memory = memory})),
                 format_error);
  }
  EXPECT_EQ(dictionary::open(folder / "d").size(), 2);
}

TEST(Update, ABuildThatCameBetweenIsNotOverwritten) {
  const temporary_folder folder;
  build(folder / "d", {{"a", "1"}});
  detail::stored_update work{folder / "d", folder / "d"};
  changes{{{"b", "2"}}, {}}.give_to(work);
  build(folder / "d", {{"c", "3"}});
  EXPECT_THROW(work.apply({}), error);
  expect_holds(folder / "d", {{"c", "3"}});
}

TEST(Update, TheNextOneClearsUpAfterOneThatWasKilled) {
  const temporary_folder folder;
  record_map model = numbered_records(0, 100);
  build_shards(folder / "d", {model.begin(), model.end()}, 1);
  build(detail::staged_shard(detail::make_update_folder(folder / "d"), 1), {{"a", "1"}});
  build(folder / "d/shard-00000-0123456789abcdef.hbd", {{"a", "1"}});
  build(folder / "d/mine.hbd", {{"a", "1"}});
  expect_update(folder / "d", {{}, {"1000001"}}, model);
  EXPECT_EQ(file_numbers_in(folder / "d").size(), 4);
  EXPECT_TRUE(exists(folder / "d/mine.hbd"));
}

TEST(Update, ThoseAtOneTimeLoseNothing) {
  const temporary_folder folder;
  build(folder / "file", {});
  build_shards(folder / "shards", {}, 1);
  for (const std::string name : {"file", "shards"}) {
    std::filesystem::create_symlink(folder / name, folder / (name + "-link"));
    {
      std::vector<std::jthread> writers;
      for (std::size_t first = 0; first < 32; first += 8) {
        writers.emplace_back([&, first] {
          const std::filesystem::path path = folder / (first == 0 ? name + "-link" : name);
          for (std::size_t at = first; at < first + 8; ++at) {
            const changes one{numbered_records(at, at + 1), {}};
            EXPECT_EQ(one.apply_to(path, folder / name)[0], 1);
          }
        });
      }
    }
    expect_holds(folder / name, numbered_records(0, 32));
  }
}

TEST(Serving, AnObjectKnowsWhetherItsPathStillLeadsToIt) {
  const temporary_folder folder;
  const dictionary first = build(folder / "monday", {{"a", "1"}});
  build_shards(folder / "tuesday", {{"a", "2"}}, 1);
  std::filesystem::create_symlink("monday", folder / "latest");
  const dictionary linked = dictionary::open(folder / "latest");
  EXPECT_TRUE(first.is_current() && linked.is_current());
  std::filesystem::remove(folder / "latest");
  EXPECT_FALSE(linked.is_current());
  EXPECT_THROW(static_cast<void>(linked.reopen()), io_error);
  std::filesystem::create_symlink("tuesday", folder / "latest");
  EXPECT_TRUE(first.is_current() && !linked.is_current() && linked.reopen().is_current());
  EXPECT_EQ(linked.reopen().find("a"), "2");
  // The same bytes in another file.
  build(folder / "monday", {{"a", "1"}});
  EXPECT_FALSE(first.is_current());
  EXPECT_EQ(linked.find("a"), "1");
}

}  // namespace
}  // namespace hashbound::test
