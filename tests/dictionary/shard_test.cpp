// Dictionaries in folders of shards.

#include <atomic>
#include <filesystem>
#include <map>
#include <thread>

#include "support/counting.hpp"
#include "support/images.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

namespace fs = std::filesystem;

std::map<std::string, std::string> files_in(const fs::path& folder) {
  std::map<std::string, std::string> files;
  for (const auto& entry : fs::directory_iterator{folder}) {
    files[entry.path().filename()] = read_file(entry.path());
  }
  return files;
}

void expect_whole(const dictionary& opened, const table& records) {
  opened.verify();
  using sorted = std::map<std::string, std::string>;
  EXPECT_TRUE(sorted(opened.begin(), opened.end()) == sorted(records.begin(), records.end()));
  std::vector<std::string_view> keys{"absent"};
  std::vector<std::optional<std::string_view>> wanted{std::nullopt};
  for (const auto& [key, value] : records) {
    ASSERT_EQ(opened.find(key), value);
    keys.emplace_back(key);
    wanted.emplace_back(value);
  }
  std::vector<std::optional<std::string_view>> found(keys.size());
  opened.find_many(keys, found);
  EXPECT_TRUE(found == wanted);
  EXPECT_EQ(opened.size(), records.size());
  EXPECT_FALSE(opened.contains("absent"));
}

TEST(Shards, AnswerAsOneFileDoesAlsoWhenSomeAreEmpty) {
  const temporary_folder folder;
  for (const table& records : {golden_records(), table{{"a", "1"}, {"b", "2"}}, table{}}) {
    for (const unsigned bits : {4U, 0U, 1U}) {
      expect_whole(build_shards(folder / "d", records, bits), records);
      EXPECT_EQ(files_in(folder / "d").size(), (1U << bits) + 1);
    }
  }
}

TEST(GoldenFiles, FoldersOpenWholeAndTheLatestIsBuiltAgain) {
  expect_whole(dictionary::open(data_file("shards-v1")), golden_records());
  expect_whole(dictionary::open(data_file("shards-v2")), golden_records());
  const temporary_folder folder;
  build_shards(folder / "d/", golden_records(), 2);
  EXPECT_TRUE(files_in(folder / "d") == files_in(data_file("shards-v2")));
}

TEST(Shards, AFolderOfVersion1CanBeReplaced) {
  const temporary_folder folder;
  fs::copy(data_file("shards-v1"), folder / "d");
  build_shards(folder / "d", golden_records(), 2);
  EXPECT_TRUE(files_in(folder / "d") == files_in(data_file("shards-v2")));
}

TEST(Shards, VersionsAreNeverMixed) {
  const temporary_folder folder;
  fs::copy(data_file("shards-v1"), folder / "d");
  std::string manifest = read_file(folder / "d/manifest.hbs");
  manifest[offsetof(detail::frame, version)] = 2;
  write_file(folder / "d/manifest.hbs", resealed(manifest));
  EXPECT_THAT(message_of([&] { return dictionary::open(folder / "d"); }), HasSubstr("is foreign"));

  const fs::path staging = detail::make_staging_folder(folder / "e");
  fs::copy(data_file("dictionary-v1.hbd"), detail::staged_shard(staging, 0));
  EXPECT_THAT(message_of([&] { detail::publish_shards(staging, folder / "e", 0); }),
              HasSubstr("older release"));
}

TEST(Shards, AMissingForeignOrCutOneIsNamed) {
  const temporary_folder folder;
  const auto shard_in = [](const fs::path& path, int number) {
    return path / std::next(files_in(path).begin(), 1 + number)->first;
  };
  build_shards(folder / "d", golden_records(), 2);
  build_shards(folder / "other", {{"a", "1"}}, 2);
  const fs::path shard = shard_in(folder / "d", 1);
  const std::string sound = read_file(shard);
  const auto refusal = [&] {
    return message_of<format_error>([&] { return dictionary::open(folder / "d"); });
  };
  for (const fs::path& foreign : {shard_in(folder / "other", 1), shard_in(folder / "d", 2)}) {
    write_file(shard, read_file(foreign));
    EXPECT_THAT(refusal(), HasSubstr(shard.filename().string() + " is foreign"));
  }
  write_file(shard, sound.substr(0, 1000));
  EXPECT_THAT(refusal(), HasSubstr(shard.filename().string() + ": cut off"));
  write_file(shard, std::string{sound}.replace(1000, 4, "flip"));
  EXPECT_THAT(message_of([&] { dictionary::open(folder / "d").verify(); }),
              HasSubstr(shard.filename().string()));
  fs::remove(shard);
  EXPECT_THAT(refusal(), HasSubstr(shard.filename().string() + " is missing"));
  EXPECT_THAT(message_of([&] { return dictionary::open(folder / "d/manifest.hbs"); }),
              HasSubstr("but a folder's manifest"));
}

TEST(Shards, EveryChangeOfTheManifestIsCaught) {
  const temporary_folder folder;
  build_shards(folder / "d", {{"a", "1"}}, 1);
  const std::string sound = read_file(folder / "d/manifest.hbs");
  for (std::size_t at = 0; at < sound.size(); ++at) {
    std::string changed = sound;
    changed[at] ^= 2;
    write_file(folder / "d/manifest.hbs", changed);
    EXPECT_THROW((void)dictionary::open(folder / "d"), format_error) << at;
    if (at < offsetof(detail::frame, seed)) continue;
    write_file(folder / "d/manifest.hbs", resealed(changed));
    EXPECT_THROW((void)dictionary::open(folder / "d"), format_error) << at;
  }
}

TEST(Shards, VerifyCatchesAKeyInTheWrongOne) {
  const temporary_folder folder;
  const fs::path staging = detail::make_staging_folder(folder / "d");
  for (const std::size_t number : {0U, 1U})
    build(detail::staged_shard(staging, number), {{"a", "1"}});
  detail::publish_shards(staging, folder / "d", 1);
  EXPECT_THAT(message_of([&] { dictionary::open(folder / "d").verify(); }), HasSubstr("misplaced"));
}

TEST(Shards, AnUnfinishedBuildLeavesTheOldOneAndOtherFilesStay) {
  const temporary_folder folder;
  build_shards(folder / "d", {{"old", "1"}}, 1);
  write_file(folder / "d/shard-notes.hbd", "mine");
  const fs::path staging = detail::make_staging_folder(folder / "d");
  build(detail::staged_shard(staging, 0), {{"new", "2"}});
  EXPECT_THROW(detail::publish_shards(staging, folder / "d", 1), io_error);
  fs::remove_all(staging);
  expect_whole(dictionary::open(folder / "d"), {{"old", "1"}});
  fs::permissions(folder / "d/manifest.hbs", fs::perms::owner_read);
  build_shards(folder / "d", {{"new", "2"}}, 0);
  const std::string shard = std::next(files_in(folder / "d").begin())->first;
  EXPECT_EQ(fs::status(folder / "d" / shard).permissions(), fs::perms::owner_read);
  EXPECT_EQ(files_in(folder / "d").size(), 3);
  EXPECT_EQ(read_file(folder / "d/shard-notes.hbd"), "mine");
}

TEST(ShardThreads, AReaderSeesOneWholeBuildWhileOthersReplaceIt) {
  const temporary_folder folder;
  const auto version = [&folder](int number) {
    const std::string value = std::to_string(number);
    build_shards(folder / "d", {{"a", value}, {"b", value}, {"c", value}}, 2);
  };
  version(0);
  std::atomic<int> next = 1;
  const auto rebuild = [&] {
    for (int number = next++; number < 40; number = next++) version(number);
  };
  const std::jthread first{rebuild};
  const std::jthread second{rebuild};
  while (next < 40) {
    const dictionary opened = dictionary::open(folder / "d");
    for (const auto [key, value] : opened) ASSERT_EQ(opened.find("a"), value);
  }
}

// Two keys share a shard with probability at most 2^-61 + 1 / shards.
TEST(ShardBound, KeysShareAShardAsRarelyAsPromised) {
  constexpr int seeds = 8000;
  std::array<int, 3> shared{};
  for (std::uint64_t number = 0; number < seeds; ++number) {
    const detail::shard_router route{seed{number}, 4};
    shared[0] += route("0") == route("1") ? 1 : 0;
    shared[1] += route("") == route({"\0", 1}) ? 1 : 0;
    shared[2] += route(std::string(99, 'a')) == route(std::string(98, 'a') + 'q') ? 1 : 0;
  }
  for (const int count : shared) expect_rare("One of 16 shards", count, 1. / 16, seeds);
}

}  // namespace
}  // namespace hashbound::test
