#include "jobs/diff_tables.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <map>
#include <mutex>
#include <set>

#include "support/support.hpp"

namespace hashbound::test {
namespace {

using detail::diff_options;
using detail::table_diff;
/// Two cells of the key, and two others.
using sample_row = std::array<std::string, 4>;
using sample_pair = std::array<std::vector<sample_row>, 2>;

std::string row_text(const sample_row& row) {
  return row[0] + ',' + row[1] + ',' + row[2] + ',' + row[3];
}

/// Sorted.
std::vector<std::string> brute_force_changes(const sample_pair& sides) {
  std::map<std::array<std::string, 2>, std::array<std::multiset<std::string>, 2>> by_key;
  for (std::size_t side = 0; side < 2; ++side) {
    for (const sample_row& row : sides[side]) {
      if (row != sample_row{}) by_key[{row[0], row[1]}][side].insert(row_text(row));
    }
  }
  std::vector<std::string> changes;
  for (const auto& [key, rows] : by_key) {
    if (rows[0].size() == 1 && rows[1].size() == 1) {
      if (rows[0] != rows[1]) changes.push_back('-' + *rows[0].begin() + '+' + *rows[1].begin());
      continue;
    }
    for (std::size_t side = 0; side < 2; ++side) {
      std::vector<std::string> surplus;
      std::ranges::set_difference(rows[side], rows[1 - side], std::back_inserter(surplus));
      for (const std::string& row : surplus) changes.push_back("-+"[side] + row);
    }
  }
  std::ranges::sort(changes);
  return changes;
}

/// In the order in which they are listed.
std::vector<std::string> changes_in(const table_diff& diff) {
  std::vector<std::string> changes;
  const auto reader = diff.changes();
  while (const detail::row_change* change = reader->next()) {
    std::string& text = changes.emplace_back();
    for (std::size_t side = 0; side < 2; ++side) {
      if (change->rows[side] == nullptr) continue;
      sample_row row;
      std::ranges::copy(change->rows[side]->cells, row.begin());
      text += "-+"[side] + row_text(row);
    }
  }
  return changes;
}

sample_pair random_sides(std::mt19937_64& random, std::size_t rows, std::size_t keys,
                         std::size_t edits) {
  const auto cell = [&random](std::size_t kinds) {
    const std::size_t number = random() % kinds;
    return number == 0 ? "" : (number % 3 == 0 ? "k" : "") + std::to_string(number);
  };
  const auto any_row = [&] { return sample_row{cell(keys), cell(2), cell(3), cell(4)}; };
  sample_pair sides{std::vector<sample_row>(rows), {}};
  std::ranges::generate(sides[0], any_row);
  sides[1] = sides[0];
  for (std::size_t done = 0; done < edits; ++done) {
    std::vector<sample_row>& side = sides[random() % 2];
    if (side.empty() || done % 3 == 0) {
      side.push_back(side.empty() || done % 2 == 0 ? any_row() : side[random() % side.size()]);
    } else {
      side[random() % side.size()][2 + done % 2] = cell(9);
    }
  }
  std::ranges::shuffle(sides[1], random);
  return sides;
}

class compared_files {
 public:
  explicit compared_files(const sample_pair& sides) : wanted_(brute_force_changes(sides)) {
    for (std::size_t side = 0; side < 2; ++side) {
      std::string text = sides[side].empty() ? "" : "a,b,c,d\n";
      for (const sample_row& row : sides[side]) text += row_text(row) + '\n';
      write_file(path(side), text);
    }
  }

  [[nodiscard]] std::string path(std::size_t side) const {
    return folder_ / (side == 0 ? "old.csv" : "new.csv");
  }
  [[nodiscard]] bool differ() const noexcept { return !wanted_.empty(); }

  [[nodiscard]] std::unique_ptr<table_diff> diff(
      diff_options options, const detail::progress_report& report = [](auto, auto) {}) const {
    options.request.keys = {{"a", {}}, {"b", {}}};
    detail::read_options reading;
    reading.skip = 0;
    return std::make_unique<table_diff>(detail::sides_of({{{path(0)}, {path(1)}}}, reading),
                                        options, report);
  }

  /// Checks the changes, and that their order is that of the call before.
  table_diff::effort check(const diff_options& options) {
    const auto found = diff(options);
    std::vector<std::string> changes = changes_in(*found);
    if (order_.empty()) order_ = changes;
    EXPECT_TRUE(changes == order_);
    std::ranges::sort(changes);
    EXPECT_EQ(changes, wanted_);
    const auto rows = static_cast<double>(std::max(found->sides()[0].rows, found->sides()[1].rows));
    EXPECT_EQ(found->error_bound(), found->passes().sorted_all ? 0 : rows * 0x1p-119);
    return found->passes();
  }

 private:
  temporary_folder folder_;
  std::vector<std::string> wanted_;
  std::vector<std::string> order_;
};

diff_options seeded_options(std::uint64_t number) {
  diff_options options;
  options.source = seed{number};
  return options;
}

TEST(DiffThreads, AgreesWithBruteForceHoweverTheSketchFails) {
  std::mt19937_64 random{1};
  int overflows = 0;
  int refuted = 0;
  for (std::uint64_t round = 0; round < 300; ++round) {
    const std::size_t rows = round % 10 == 0 ? 0 : random() % 80;
    compared_files files{random_sides(random, rows, 1 + random() % 200, random() % 12)};
    diff_options options = seeded_options(round);
    EXPECT_FALSE(files.check(options).sorted_all);
    // Rows that share their id cancel in the sketch, which then seems complete.
    options.kept_id_bits = round % 2 == 0 ? 0 : 0xc000'0000'0000'0007;
    const table_diff::effort blinded = files.check(options);
    refuted += blinded.selections == 1 && blinded.sorted_all ? 1 : 0;
    EXPECT_TRUE(files.differ() || !blinded.sorted_all);
    options = seeded_options(round + 1000);
    options.first_sketch_width = 1;
    const table_diff::effort narrow = files.check(options);
    overflows += narrow.sketches > 1 || narrow.sorted_all ? 1 : 0;
    ASSERT_FALSE(HasFailure()) << "round " << round;
  }
  EXPECT_GT(overflows, 100);
  EXPECT_GT(refuted, 20);
}

TEST(DiffThreads, ALargerSketchComesBeforeSortingAll) {
  std::mt19937_64 random{2};
  compared_files files{random_sides(random, 40'000, 1'000'000, 1500)};
  diff_options options = seeded_options(1);
  EXPECT_EQ(files.check(options).sketches, 1);
  options.first_sketch_width = 100;
  const table_diff::effort passes = files.check(options);
  EXPECT_EQ(passes.sketches, 2);
  EXPECT_FALSE(passes.sorted_all);
}

TEST(DiffThreads, RowsThatSpillGiveTheSameList) {
  std::mt19937_64 random{3};
  for (const std::size_t keys : {2U, 1'000'000U}) {
    compared_files files{random_sides(random, 80'000, keys, 80'000)};
    diff_options options = seeded_options(1);
    files.check(options);
    options.memory = 1;
    EXPECT_EQ(files.check(options).sorted_all, keys != 2);
  }
}

TEST(DiffThreads, AFileThatChangesBetweenThePassesIsRefused) {
  std::mt19937_64 random{4};
  const compared_files files{random_sides(random, 50, 1000, 5)};
  std::once_flag once;
  const auto change_it = [&](std::string_view stage, std::optional<double> /*share*/) {
    if (stage == "comparing")
      std::call_once(once, [&] { std::ofstream{files.path(1), std::ios::app} << "x,y,z,w\n"; });
  };
  EXPECT_THAT(message_of([&] { (void)files.diff(seeded_options(1), change_it); }),
              HasSubstr("it changed while it was being compared"));
}

}  // namespace
}  // namespace hashbound::test
