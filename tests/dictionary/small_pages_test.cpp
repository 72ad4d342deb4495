// The lookups that copy, and the choice between them and the mapping.

#include <atomic>
#include <fstream>
#include <functional>
#include <thread>

#include "dictionary/page_planner.hpp"
#include "dictionary/record_copier.hpp"
#include "support/support.hpp"
#include "support/tables.hpp"

namespace hashbound::test {
namespace {

using detail::lookup_route;
using detail::page_planner;

const std::vector<detail::dictionary_view>& views_of(const dictionary& opened) {
  return detail::dictionary_access::shards_of(opened).views;
}

/// Looks up the keys of some records, which must give their values.
class copy_trial {
 public:
  copy_trial(const dictionary& opened, const table& records)
      : opened_(opened), records_(&records), values_(records.size()) {
    for (const auto& record : records) keys_.emplace_back(record.first);
  }

  /// These return how many values are copies, and so lie in no mapping.
  std::size_t from_files() {
    copier_.find(opened_, keys_, values_);
    return checked_copies();
  }

  std::size_t from_memory(const std::function<bool()>& succeeds = [] { return true; }) {
    copier_.find(opened_, keys_, values_,
                 [&](std::size_t shard, std::size_t offset, std::span<char> room) {
                   views_of(opened_)[shard].bytes().copy(room.data(), room.size(), offset);
                   return succeeds();
                 });
    return checked_copies();
  }

 private:
  [[nodiscard]] std::size_t checked_copies() const {
    std::size_t copies = 0;
    for (std::size_t at = 0; at < values_.size(); ++at) {
      EXPECT_EQ(values_[at], (*records_)[at].second) << at;
      const auto holds_it = [value = values_[at].value_or("").data()](const auto& view) {
        return std::less_equal<>{}(view.bytes().begin(), value) &&
               std::less<>{}(value, view.bytes().end());
      };
      copies += std::ranges::none_of(views_of(opened_), holds_it) ? 1U : 0U;
    }
    return copies;
  }

  dictionary opened_;
  const table* records_;
  std::vector<std::string_view> keys_;
  std::vector<std::optional<std::string_view>> values_;
  detail::record_copier copier_;
};

table rows_of_width(std::size_t count, std::size_t width, char filling = 'v') {
  table records;
  for (std::size_t number = 0; number < count; ++number) {
    records.emplace_back(std::to_string(1'000'000 + number), std::string(width, filling));
    records.back().first.copy(records.back().second.data(), width);
  }
  return records;
}

TEST(Copies, ServeEveryLayoutAndVersionAndBumpedKeys) {
  const temporary_folder folder;
  const table golden = golden_records();
  for (const dictionary& opened :
       {dictionary::open(data_file("dictionary-v1.hbd")),
        dictionary::open(data_file("dictionary-v2.hbd")), build_shards(folder / "s", golden, 2)}) {
    EXPECT_EQ(copy_trial(opened, golden).from_memory(), golden.size());
  }
  // A part of the greatest size, whose bumped keys must not be too many to copy.
  const table many = rows_of_width(130'000, 8);
  EXPECT_EQ(copy_trial(build(folder / "d", many), many).from_memory(), many.size());
}

TEST(Copies, LeaveLongRecordsToTheMapping) {
  const temporary_folder folder;
  table records = rows_of_width(100, 8);
  records[40].second.resize(detail::record_copier::most_copied_bytes + 1, 'x');
  EXPECT_EQ(copy_trial(build(folder / "d", records), records).from_memory(), 99);
}

TEST(Copies, OutlastRareFailuresAndEndAfterMany) {
  const temporary_folder folder;
  const table records = rows_of_width(2000, 8);
  copy_trial trial{build(folder / "d", records), records};
  std::size_t reads = 0;
  const std::size_t copies = trial.from_memory([&reads] { return ++reads % 50 != 0; });
  EXPECT_EQ(copies, records.size() - reads / 50);
  reads = 0;
  EXPECT_EQ(trial.from_memory([&reads] { return ++reads == 0; }), 0);
  EXPECT_LE(reads, 10);
}

TEST(Copies, NeverComeFromAFileThatTookThePath) {
  const temporary_folder folder;
  const table records = rows_of_width(500, 12);
  copy_trial trial{build(folder / "d", records), records};
  copy_trial in_shards{build_shards(folder / "s", records, 3), records};
  std::array<char, 1> byte{};
  const detail::file probe = detail::file::open_for_reading(folder / "d");
  if (!detail::platform::read_cached(probe.descriptor(), 0, byte)) {
    GTEST_SKIP() << "this file system cannot tell what is cached";
  }
  EXPECT_EQ(trial.from_files(), 500);
  EXPECT_EQ(in_shards.from_files(), 500);
  // The same keys in the same places, with other values.
  build(folder / "d", rows_of_width(500, 12, 'w'));
  EXPECT_EQ(trial.from_files(), 0);
  std::filesystem::remove(folder / "d");
  EXPECT_EQ(trial.from_files(), 0);
  std::filesystem::create_directory(folder / "d");
  EXPECT_EQ(trial.from_files(), 0);
}

/// A dictionary of about 8 MB in small pages, which each call maps anew.
class Pages : public testing::Test {  // NOLINT(readability-identifier-naming)
 protected:
  Pages() {
    const dictionary built = build(folder_ / "built", rows_of_width(2000, 4000));
    // Small writes leave a file in small pages.
    std::ofstream copy{folder_ / "d", std::ios::binary};
    for (std::size_t at = 0; at < view_of(built).bytes().size(); at += 4096) {
      copy << view_of(built).bytes().substr(at, 4096) << std::flush;
    }
  }

  [[nodiscard]] dictionary mapped() const { return dictionary::open(folder_ / "d"); }

  [[nodiscard]] std::size_t windows() const {
    return file_size(folder_ / "d") / page_planner::window_bytes;
  }

 private:
  temporary_folder folder_;
};

TEST_F(Pages, FewKeysAreCopiedUntilTheyAddUpToTheWindows) {
  const dictionary opened = mapped();
  page_planner planner;
  EXPECT_EQ(planner.plan(views_of(opened), 31), lookup_route::mapping);
  EXPECT_EQ(planner.plan(views_of(opened), 32), lookup_route::copies);
  EXPECT_EQ(planner.plan(views_of(opened), windows() - 32), lookup_route::copies);
  EXPECT_EQ(planner.plan(views_of(opened), 32), lookup_route::mapping);
  EXPECT_EQ(page_planner{}.plan(views_of(mapped()), windows() + 1), lookup_route::mapping);
}

TEST_F(Pages, NothingIsCopiedWhereNoFaultIsToBeSaved) {
  const dictionary opened = mapped();
  opened.verify();
  EXPECT_EQ(page_planner{}.plan(views_of(opened), 50), lookup_route::mapping);
}

TEST_F(Pages, ThreadsShareOneAllowanceOfCopies) {
  const dictionary opened = mapped();
  page_planner planner;
  std::atomic<std::size_t> copied = 0;
  {
    std::vector<std::jthread> readers(8);
    for (auto& reader : readers) {
      reader = std::jthread{
          [&] { copied += planner.plan(views_of(opened), 40) == lookup_route::copies ? 1 : 0; }};
    }
  }
  EXPECT_EQ(copied, windows() / 40);
}

}  // namespace
}  // namespace hashbound::test
