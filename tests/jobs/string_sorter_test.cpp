#include "jobs/string_sorter.hpp"

#include <algorithm>

#include "support/support.hpp"

namespace hashbound::test {
namespace {

std::vector<std::string> all_of(detail::string_merger merger) {
  std::vector<std::string> strings;
  while (const auto text = merger.next()) strings.emplace_back(*text);
  EXPECT_FALSE(merger.next().has_value());
  return strings;
}

/// They share long starts, are starts of each other, and hold the lowest and the highest byte.
std::vector<std::string> alike_strings(std::mt19937_64& random, std::size_t count) {
  std::vector<std::string> strings(count);
  for (std::string& text : strings) {
    text.assign(random() % 300 == 0 ? random() % 100'000 : random() % 3 * 7, 'x');
    for (std::size_t left = random() % 12; left != 0; --left) text += "\0a\xff"[random() % 3];
  }
  return strings;
}

TEST(StringSorter, AgreesWithTheStandardSortInAnyMemory) {
  std::mt19937_64 random{1};
  for (const std::size_t memory : {3000U, 200'000U, 1U << 20, 1U << 30}) {
    for (const std::size_t count : {0U, 1U, 2U, 100U, 20'000U}) {
      std::vector<std::string> strings = alike_strings(random, count);
      detail::string_sorter sorter{memory};
      for (const std::string& text : strings) sorter.add(text);
      sorter.finish();
      std::ranges::sort(strings);
      ASSERT_TRUE(all_of(sorter.read()) == strings) << count << " in " << memory;
      ASSERT_TRUE(all_of(sorter.read()) == strings) << "when read again";
    }
  }
}

}  // namespace
}  // namespace hashbound::test
