#include <hashbound/fingerprint/wildcards.hpp>

#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

template <class Symbol>
std::vector<matrix_position> scan(matrix_view<Symbol> text, matrix_view<Symbol> pattern,
                                  Symbol wildcard) {
  std::vector<matrix_position> found;
  for (std::size_t top = 0; top + pattern.rows() <= text.rows(); ++top) {
    for (std::size_t left = 0; left + pattern.columns() <= text.columns(); ++left) {
      bool matches = true;
      for (std::size_t at = 0; matches && at < pattern.rows() * pattern.columns(); ++at) {
        const Symbol wanted = pattern(at / pattern.columns(), at % pattern.columns());
        const Symbol held = text(top + at / pattern.columns(), left + at % pattern.columns());
        matches = wanted == held || wanted == wildcard || held == wildcard;
      }
      if (matches) found.push_back({top, left});
    }
  }
  return found;
}

/// Mostly 0, so that there are matches and near misses. The wildcard is 1.
template <class Symbol>
std::vector<Symbol> symbols(std::mt19937_64& random, std::size_t size) {
  const std::uint64_t rarity = 4U << random() % 8;
  const std::uint64_t wild = random() % 3;
  std::vector<Symbol> drawn(size);
  for (Symbol& symbol : drawn) {
    const std::uint64_t kind = random() % rarity;
    if (kind < wild || kind == 3) symbol = static_cast<Symbol>(kind == 3 ? -1 : 1);
  }
  return drawn;
}

TEST(Wildcards, StringsAgreeWithAScan) {
  std::mt19937_64 random{1};
  int uncertain = 0;
  for (std::uint64_t round = 0; round < 300; ++round) {
    const auto text = symbols<char>(random, random() % (round % 2 == 0 ? 200 : 4000));
    const auto pattern = symbols<char>(random, 1 + random() % 90);
    const auto found = find_with_wildcards(
        {text.data(), text.size()}, {pattern.data(), pattern.size()}, 1, {.seed = seed{round}});
    std::vector<std::size_t> expected;
    for (const auto& corner :
         scan<char>({text.data(), 1, text.size()}, {pattern.data(), 1, pattern.size()}, 1)) {
      expected.push_back(corner.column);
    }
    ASSERT_EQ(found.value, expected);
    ASSERT_LE(found.error_bound, 0x1p-40);
    uncertain += found.error_bound > 0 ? 1 : 0;
  }
  EXPECT_GT(uncertain, 30);
  EXPECT_THROW((void)find_with_wildcards("a", "", '?'), std::invalid_argument);
}

TEST(Wildcards, GridsAgreeWithAScan) {
  std::mt19937_64 random{1};
  int uncertain = 0;
  for (std::uint64_t round = 0; round < 1000; ++round) {
    const auto text = symbols<int>(random, 70 * 70);
    const auto cells = symbols<int>(random, 12 * 12);
    auto grid = matrix_view{text.data(), 70, 70}.block(1, 2, random() % 69, random() % 69);
    if (round % 2 == 0) grid = grid.transposed();
    const matrix_view pattern{cells.data(), 1 + random() % 12, 1 + random() % 12};
    const auto found = find_with_wildcards(grid, pattern, 1, {1e-30, seed{round}});
    ASSERT_TRUE(found.value == scan(grid, pattern, 1));
    ASSERT_LE(found.error_bound, 1e-30);
    uncertain += found.error_bound > 0 ? 1 : 0;
  }
  EXPECT_GT(uncertain, 30);
}

TEST(WildcardsBound, FewWeightsGiveFalseMatchesAsRarelyAsPromised) {
  // The one b fails at 64 of the 65 offsets, each time against another weight.
  const std::string text = std::string(63, 'a') + 'b' + std::string(64, 'a');
  const std::string pattern(64, 'a');
  constexpr int draws = 5000;
  int failures = 0;
  double bound = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    // Wildcards after it match everywhere, so that there are too many offsets to confirm.
    const std::string longer = text + std::string(128, '?');
    const auto found =
        detail::wildcard_search<char>{
            {longer.data(), 1, longer.size()}, {pattern.data(), 1, 64}, '?'}
            .run({0.25, seed{number}}, 1024);
    failures += found.value.front() != 64 ? 1 : 0;
    bound = found.error_bound;
  }
  expect_rare("wildcards with 1024 weights", failures, bound, draws);
  EXPECT_GT(failures, bound * draws / 5);
}

}  // namespace
}  // namespace hashbound::test
