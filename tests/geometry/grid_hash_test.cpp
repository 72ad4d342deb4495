#include <array>
#include <cfenv>
#include <limits>
#include <set>

#include <hashbound/geometry/grid_hash.hpp>

#include "geometry/point_sets.hpp"
#include "geometry/shifted_cell.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

using coordinates = std::vector<double>;

/// A difference of this length that lies evenly on the first axes, with mixed signs.
coordinates spread_over(std::size_t axes, std::size_t dimension, double length) {
  coordinates difference(dimension);
  for (std::size_t axis = 0; axis < axes; ++axis)
    difference[axis] = (axis % 2 == 0 ? length : -length) / std::sqrt(static_cast<double>(axes));
  return difference;
}

// tests/python/test_stored_values.py derives these from the definition.
TEST(GridHash, StoredValuesStayInEveryRoundingMode) {
  const std::array point{0.25, -7.0, 1e17};
  for (const int mode : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST}) {
    std::fesetround(mode);
    const grid_hash grid{3, 0.1, seed{1}};
    EXPECT_THAT(grid.cell(point), testing::ElementsAre(2, -70, 999999999999999944));
    EXPECT_EQ(grid(point), 0x747ec53d330c7398);
  }
}

TEST(GridHash, AWallIsCrossedAtTheVeryShift) {
  constexpr std::uint64_t last = std::numeric_limits<std::uint64_t>::max();
  EXPECT_EQ(detail::exact_cell(1, 3, last / 3 * 2), 0);
  EXPECT_EQ(detail::exact_cell(1, 3, last / 3 * 2 + 1), 1);
  EXPECT_EQ(detail::exact_cell(-1, 3, last / 3), -1);
  EXPECT_EQ(detail::exact_cell(-1, 3, last / 3 + 1), 0);
  EXPECT_EQ(detail::exact_cell(-6, 3, 0), -2);
  EXPECT_EQ(detail::exact_cell(-6, 3, last), -2);
  EXPECT_EQ(detail::exact_cell(0x1p-64, 1, last), 1);
  EXPECT_EQ(detail::exact_cell(0x1.fp-65, 1, last), 0);
  EXPECT_EQ(detail::exact_cell(-1e-300, 1, 0), -1);
  EXPECT_EQ(detail::exact_cell(-1e-300, 1, 1), 0);
  EXPECT_EQ(detail::exact_cell(-0.0, 1e-300, 0), 0);
}

TEST(GridHash, TheQuickWayNeverGuessesNearAWall) {
  std::mt19937_64 random{1};
  noise normal;
  int answered = 0;
  for (int round = 0; round < 100'000; ++round) {
    const double side = std::exp(normal());
    const std::uint64_t shift = random();
    const auto wall = static_cast<double>(static_cast<std::int64_t>(random()) >> (32 + round % 32));
    const double place = (wall - static_cast<double>(shift) * 0x1p-64 + normal() * 0x1p-14) * side;
    if (const auto cell = detail::quick_cell(place, side, shift)) {
      ASSERT_EQ(*cell, detail::exact_cell(place, side, shift));
      ++answered;
    }
  }
  EXPECT_GT(answered, 30'000);
}

TEST(GridHash, BatchesAgreeWithSinglePointsInAnyLayout) {
  const point_set<float> points{40, 2000, noise{}};
  const grid_hash grid{2000, 0.5, seed{1}};
  std::vector<std::uint64_t> keys(points.size());
  for (std::size_t row = 0; row < points.size(); ++row) keys[row] = grid(points[row]);
  EXPECT_EQ(grid.hash_many(points.view()), keys);
  EXPECT_EQ(std::set(keys.begin(), keys.end()).size(), keys.size());
  const point_set columns{2000, 40, [&](auto axis, auto row) { return points[row][axis]; }};
  EXPECT_EQ(grid.hash_many(columns.view().transposed()), keys);
  EXPECT_THAT(grid.hash_many(points.view().block(0, 0, 0, 2000)), testing::IsEmpty());
}

TEST(GridHash, WhatHasNoCellIsRefused) {
  const auto refusal = [](double side, double number) {
    const std::array points{0.0, 0.0, 0.0, number};
    return message_of<std::invalid_argument>([&] {
      (void)grid_hash{2, side}.hash_many({points.data(), 2, 2});
    });
  };
  EXPECT_EQ(refusal(1, std::nan("")), "row 1 (counted from 0) of the points has a NaN");
  EXPECT_THAT(refusal(1e308, -HUGE_VAL), HasSubstr("an infinity"));
  EXPECT_THAT(refusal(1e150, 2e150), HasSubstr("beyond 1e150"));
  EXPECT_THAT(refusal(3, -0x3p62), HasSubstr("2^62 sides"));
  EXPECT_THAT(refusal(3, std::nextafter(-0x3p62, 0)), HasSubstr("nothing was thrown"));
  for (const double side : {0.0, -1.0, HUGE_VAL, std::nan("")})
    EXPECT_THAT(refusal(side, 0), HasSubstr("the side must be"));
  EXPECT_THROW(grid_hash(0, 1), std::invalid_argument);
  const grid_hash grid{2, 1};
  EXPECT_THROW((void)grid(coordinates(3)), std::invalid_argument);
  EXPECT_THROW((void)grid.cell(coordinates(1)), std::invalid_argument);
  EXPECT_THROW((void)grid.collision_chance(coordinates(1)), std::invalid_argument);
  EXPECT_THROW((void)grid.collision_chance(coordinates{9, std::nan("")}), std::invalid_argument);
  EXPECT_THROW((void)grid.collision_bound(-1), std::invalid_argument);
  EXPECT_THROW((void)grid.separation_bound(std::nan("")), std::invalid_argument);
}

TEST(GridHashBound, KeysAgreeAsOftenAsStatedWhereverThePairIs) {
  constexpr int draws = 10'000;
  const coordinates difference{1, -0.5, 0.25};
  const double chance = grid_hash{3, 3}.collision_chance(difference);
  EXPECT_NEAR(chance, 2.0 / 3 * 5 / 6 * 11 / 12, 1e-15);
  for (const double start : {-0.125, -1e6, 0x1p50}) {
    const coordinates first(3, start);
    const coordinates second{start + 1, start - 0.5, start + 0.25};
    const coordinates a_side_off{start, start - 3, start};
    int together = 0;
    int low_bits_agree = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const grid_hash grid{3, 3, seed{number}};
      together += grid(first) == grid(second) ? 1 : 0;
      ASSERT_NE(grid(first), grid(a_side_off));
      low_bits_agree += grid(first) % 16 == grid(a_side_off) % 16 ? 1 : 0;
    }
    expect_rare("one cell of a grid", together, chance, draws);
    EXPECT_NEAR(together, chance * draws, 250);
    expect_rare("the low 4 bits of two cells' keys", low_bits_agree, 1.0 / 16, draws);
  }
}

TEST(GridHashBound, NoDirectionBeatsTheBoundsOfADistance) {
  noise random;
  for (const std::size_t dimension : {1U, 2U, 3U, 10U, 100U}) {
    const grid_hash grid{dimension, 2, seed{1}};
    for (int step = 1; step < 150; ++step) {
      const double distance = step * step / 1000.0;
      const double least = 1 - grid.separation_bound(distance);
      const double most = grid.collision_bound(distance);
      // They hold for all distances to one side.
      ASSERT_LE(grid.separation_bound(0.9 * distance), grid.separation_bound(distance));
      ASSERT_GE(grid.collision_bound(0.9 * distance), most);
      std::vector<double> chances;
      for (std::size_t axes = 1; axes <= dimension; axes += 1 + axes / 8) {
        coordinates difference = spread_over(axes, dimension, distance);
        chances.push_back(grid.collision_chance(difference));
        for (double& gap : difference) gap *= std::exp(random());
        const double length = plain_distance<double>(difference, coordinates(dimension));
        for (double& gap : difference) gap *= distance / length;
        chances.push_back(grid.collision_chance(difference));
      }
      chances.push_back(grid.collision_chance(spread_over(dimension, dimension, distance)));
      ASSERT_GE(std::ranges::min(chances), least - 1e-13);
      ASSERT_LE(std::ranges::max(chances), most * (1 + 1e-12));
      if (distance > 1) continue;
      // Up to half a side, the diagonal and an axis attain them.
      ASSERT_NEAR(chances.back(), least, 1e-13);
      ASSERT_NEAR(chances.front(), most, 1e-13);
    }
  }
}

TEST(GridHash, ExtremeDistancesClaimNoCertainty) {
  const grid_hash grid{10'000, 1, seed{1}};
  EXPECT_EQ(grid.separation_bound(0), 0);
  EXPECT_EQ(grid.collision_bound(0), 1);
  EXPECT_GE(grid.separation_bound(1e-300), 0x1p-64);
  EXPECT_GE(grid.collision_bound(1e300), 0x1p-64);
  EXPECT_EQ(grid.collision_chance(coordinates(10'000, 0.5)), 0x1p-64);
  EXPECT_EQ(grid.collision_chance(coordinates(10'000, HUGE_VAL)), 0x1p-64);
}

}  // namespace
}  // namespace hashbound::test
