#include <array>

#include <hashbound/geometry/grid_index.hpp>

#include "geometry/exact_grid.hpp"
#include "geometry/point_sets.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

using row_pairs = std::vector<std::pair<std::size_t, std::size_t>>;

row_pairs pairs_by_scan(const point_set<>& points, double radius) {
  row_pairs pairs;
  for (std::size_t first = 0; first < points.size(); ++first) {
    for (std::size_t second = first + 1; second < points.size(); ++second) {
      if (plain_distance(points[first], points[second]) <= radius)
        pairs.emplace_back(first, second);
    }
  }
  return pairs;
}

row_pairs rows_of(const std::vector<close_pair>& pairs) {
  row_pairs rows(pairs.size());
  std::ranges::transform(pairs, rows.begin(), [](const close_pair& pair) {
    return std::pair{pair.first, pair.second};
  });
  return rows;
}

void check_grid(const point_set<>& points, double radius, const std::string& name) {
  const grid_options options{1e-9, seed{1}, 2};
  const auto pairs = close_pairs(points.view(), radius, options);
  ASSERT_EQ(rows_of(pairs.value), pairs_by_scan(points, radius)) << name << ' ' << radius;
  ASSERT_LE(pairs.error_bound, points.columns <= 6 ? 0 : 1e-9);
  const grid_index index{points.view(), radius, options};
  for (std::size_t row = 0; row < 10; ++row) {
    ASSERT_TRUE(agree(index.within(points[row]).value,
                      full_scan(points, points[row], points.size(), radius)))
        << name;
  }
}

TEST(GridThreads, PointsOnTheWallsOfCellsAreFound) {
  noise random;
  for (std::size_t width = 1; width <= 6; ++width) {
    const point_set lattice{300, width,
                            [&](auto, auto) { return static_cast<double>(random.below(5)) - 2; }};
    for (const double radius : {0.0, 1.0, 2.0, 1e300}) check_grid(lattice, radius, "lattice");
  }
}

TEST(Grid, AgreesWithAScanOnAwkwardPoints) {
  for (const std::size_t width : {2U, 5U, 20U}) {
    for (const auto& [name, points] : awkward_sets(150, width)) {
      check_grid(points, full_scan(points, points[1], 4).back().distance * (1 + 1e-11), name);
    }
  }
}

TEST(Grid, AnOutlierLeavesTheCellsSmall) {
  const point_set points{1000, 2, [](auto row, auto /*column*/) {
                           return row == 0 ? 1e37 : static_cast<double>(row);
                         }};
  const detail::metric_space space{points.view(), metric::l2};
  detail::generator draw{seed{1}, detail::stream_id::grid};
  std::vector<std::uint32_t> candidates;
  detail::exact_grid{space, 1, draw}.collect(space.query_from(points.view(), 500), 0, candidates);
  EXPECT_LT(candidates.size(), 50);
}

TEST(Grid, EdgeCasesAndBadInput) {
  const point_set points{1, 9, noise{}};
  const point_set far{1, 9, [](auto, auto) { return 1e149; }};
  for (const std::size_t width : {2U, 9U}) {
    EXPECT_TRUE(close_pairs(points.view().block(0, 0, 0, width), 1).value.empty());
    const grid_index index{points.view().block(0, 0, 1, width), 0};
    EXPECT_EQ(index.within(points[0].first(width)).value, (std::vector<neighbour>{{0, 0}}));
    EXPECT_TRUE(index.within(far[0].first(width)).value.empty());
    EXPECT_THROW((void)index.within(points[0].first(1)), std::invalid_argument);
  }
  for (const double radius : {-1.0, HUGE_VAL, std::nan("")})
    EXPECT_THROW((grid_index{points.view(), radius}), std::invalid_argument);
}

TEST(GridBound, ClosePointsAreMissedAsRarelyAsPromised) {
  // A fifth of the points lie at the very radius from the first, where a miss is likeliest. The far
  // ones make grids worth their cost.
  noise random;
  point_set points{1500, 40, std::ref(random)};
  for (std::size_t row = 0; row < points.size(); ++row) {
    const double length = std::sqrt(
        std::inner_product(points[row].begin(), points[row].end(), points[row].begin(), 0.0));
    for (double& number : std::span{&points.numbers[row * 40], 40})
      number *= row == 0 ? 0 : (row < 300 ? 0.9999 : 200) / length;
  }
  constexpr int draws = 400;
  int wrong = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    const neighbours found = grid_index{points.view(), 1, {0.5, seed{number}, 1}}.within(points[0]);
    ASSERT_EQ(found.error_bound, 0.5);
    wrong += found.value.size() == 300 ? 0 : 1;
  }
  // The bound is for as many close points as there are in all.
  expect_rare("grids", wrong, 0.5 * 300 / 1500, draws);
  EXPECT_GT(wrong, 0);
  EXPECT_LT(wrong, 25);  // Eight times the risk would give about 48, which the count allows.
}

TEST(GridBound, DeltaCoversAllPairsAtOnce) {
  noise random;
  point_set points{1000, 20, std::ref(random)};
  for (std::size_t at = 0; at < points.numbers.size(); ++at) {
    const std::size_t row = at / 20;
    const double step = at % 20 == row / 2 % 20 ? 0.9999 : 0;
    points.numbers[at] = row % 2 == 0 ? 100 * points.numbers[at] : points.numbers[at - 20] + step;
  }
  int wrong = 0;
  for (std::uint64_t number = 0; number < 30; ++number) {
    wrong += close_pairs(points.view(), 1, {0.1, seed{number}, 1}).value.size() == 500 ? 0 : 1;
  }
  expect_rare("all close pairs", wrong, 0.1, 30);
}

}  // namespace
}  // namespace hashbound::test
