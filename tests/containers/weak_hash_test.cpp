// Each way to a refusal for equal hash values, and that its advice then works.

#include <cmath>

#include <hashbound/containers/fks_map.hpp>

#include "containers/probes.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

template <bool Advised>
struct grid_cell {
  bool operator==(const grid_cell&) const = default;
  int x, y;
};
auto hash_fields(const grid_cell<true>& p) { return std::tie(p.x, p.y); }

}  // namespace
}  // namespace hashbound::test

template <bool Advised>
struct std::hash<hashbound::test::grid_cell<Advised>> {
  std::size_t operator()(const auto& p) const { return static_cast<std::size_t>(p.x ^ (p.y << 1)); }
};

namespace hashbound::test {
namespace {

template <class Map>
void hold_a_grid() {
  std::vector<std::pair<typename Map::key_type, int>> cells;
  cells.reserve(100 * 100);
  for (int at = 0; at < 100 * 100; ++at) cells.push_back({{at / 100, at % 100}, at});
  const Map m(cells.begin(), cells.end());
  for (const auto& [cell, at] : cells) ASSERT_EQ(m.at(cell), at);
}

template <template <class...> class Map>
void follow_the_advice() {
  using testing::AllOf, testing::Not;
  const auto names_fields = HasSubstr("auto hash_fields(const point& p)");
  const auto changes_the_hash = HasSubstr("replace it with hashbound::hash");
  EXPECT_THAT(message_of(hold_a_grid<Map<grid_cell<false>, int>>),
              AllOf(names_fields, Not(changes_the_hash)));
  EXPECT_THAT(message_of(hold_a_grid<Map<grid_cell<true>, int, std::hash<grid_cell<true>>>>),
              AllOf(names_fields, changes_the_hash));
  hold_a_grid<Map<grid_cell<true>, int>>();
}

TEST(WeakHash, TheAdviceFitsTheHashInUseAndWorks) {
  follow_the_advice<cuckoo_map>();
  follow_the_advice<chained_map>();
  follow_the_advice<fks_map>();
}

TEST(WeakHash, TheMessageNamesNaN) {
  const double nan = std::nan("");
  EXPECT_THAT(message_of([&] { fks_map<double, int>{{nan, 1}, {nan, 2}}; }), HasSubstr("NaN"));
}

}  // namespace
}  // namespace hashbound::test
