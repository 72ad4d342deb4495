#include <sys/mman.h>
#include <sys/resource.h>

#include <csignal>

#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

using testing::ElementsAre;

/// Keys drawn with repeats from `distinct` numbers; each value is its position.
table with_repeats(std::size_t count, std::size_t distinct, std::size_t value_size = 0) {
  std::mt19937_64 random{count};
  table records;
  for (std::size_t at = 0; at < count; ++at) {
    records.emplace_back(std::to_string(random() % distinct),
                         std::to_string(at) + std::string(value_size, '.'));
  }
  return records;
}

void expect_policies_hold(const table& records, std::size_t memory) {
  const temporary_folder folder;
  std::map<std::string_view, std::string_view> first;
  std::map<std::string_view, std::string_view> last;
  std::string expected_error;
  for (const auto& [key, value] : records) {
    last[key] = value;
    const auto [entry, is_new] = first.emplace(key, value);
    if (is_new || !expected_error.empty()) continue;
    expected_error = "the key \"" + key + "\" is repeated, at positions " +
                     std::to_string(std::stoul(std::string{entry->second})) + " and " +
                     std::to_string(std::stoul(value));
  }
  const auto with = [&](duplicate_policy policy) {
    return build(folder / "d", records, {.duplicates = policy, .memory = memory});
  };
  EXPECT_EQ(message_of<duplicate_key_error>([&] { with(duplicate_policy::error); }),
            expected_error);
  EXPECT_THAT(folder.names(), ElementsAre());
  for (const duplicate_policy policy : {duplicate_policy::first, duplicate_policy::last}) {
    const dictionary opened = with(policy);
    opened.verify();
    EXPECT_TRUE(decltype(first)(opened.begin(), opened.end()) ==
                (policy == duplicate_policy::first ? first : last));
  }
}

TEST(Builder, FollowsTheDuplicatePolicy) {
  expect_policies_hold(with_repeats(2, 1), 0);
  expect_policies_hold(with_repeats(200, 1000), 0);
  expect_policies_hold(with_repeats(3000, 1500, 5000), 0);
}

TEST(BuilderThreads, FindsRareRepeatsAmongManyParts) {
  expect_policies_hold(with_repeats(300000, 1'000'000'000), 0);
}

TEST(Builder, ThinsPartsThatAreMostlyRepeats) {
  expect_policies_hold(with_repeats(700000, 3), 1);
  expect_policies_hold(with_repeats(6000, 2, 4000), 1);
}

TEST(Builder, LeavesTheOldFileIfItDoesNotFinish) {
  const temporary_folder folder;
  build(folder / "d", {{"key", "old"}});
  dictionary_builder{folder / "d"}.add("key", "new");
  EXPECT_THROW(build(folder / "d", {{"key", "1"}, {"key", "2"}}), duplicate_key_error);
  EXPECT_EQ(dictionary::open(folder / "d").find("key"), "old");
  EXPECT_THAT(folder.names(), ElementsAre("d"));
}

TEST(Builder, RefusesUseAfterTheEnd) {
  const temporary_folder folder;
  dictionary_builder builder{folder / "d"};
  builder.add("key");
  builder.finish();
  EXPECT_THAT(message_of([&] { builder.add("more"); }), HasSubstr("has finished"));
  EXPECT_THAT(message_of([&] { builder.finish(); }), HasSubstr("has finished"));
  EXPECT_EQ(dictionary::open(folder / "d").size(), 1);
}

TEST(Builder, RefusesOversizeRecordsUnreadAndGoesOn) {
  const temporary_folder folder;
  constexpr std::size_t size = dictionary_builder::max_value_size + 1;
  void* unreadable = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  ASSERT_NE(unreadable, MAP_FAILED);
  const std::string_view huge{static_cast<const char*>(unreadable), size};
  dictionary_builder builder{folder / "d"};
  const auto refusal = [&builder](std::string_view key, std::string_view value) {
    return message_of<std::invalid_argument>([&] { builder.add(key, value); });
  };
  EXPECT_THAT(refusal("key", huge), HasSubstr("limit of 2048 MiB"));
  EXPECT_THAT(refusal(huge.substr(0, dictionary_builder::max_key_size + 1), ""),
              HasSubstr("limit of 256 MiB"));
  builder.add("key", "small");
  builder.finish();
  EXPECT_EQ(dictionary::open(folder / "d").find("key"), "small");

  builder = dictionary_builder{folder / "d"};
  for (const std::string_view value : {huge, {}, {}}) refusal("key", value);
  EXPECT_THAT(message_of([&] { builder.finish(); }), HasSubstr("positions 1 and 2"));
  munmap(unreadable, size);
}

TEST(Builder, CannotFinishAfterAFailedWrite) {
  const temporary_folder folder;
  dictionary_builder builder{folder / "d", {.memory = 1}};
  rlimit limit{};
  getrlimit(RLIMIT_FSIZE, &limit);
  const rlimit small{100000, limit.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const std::string failure =
      message_of<io_error>([&] { builder.add("key", std::string(1 << 20, 'v')); });
  setrlimit(RLIMIT_FSIZE, &limit);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  EXPECT_THAT(failure, HasSubstr("File too large"));
  EXPECT_THAT(message_of([&] { builder.finish(); }), HasSubstr("failed"));
  EXPECT_THAT(folder.names(), ElementsAre());
}

}  // namespace
}  // namespace hashbound::test
