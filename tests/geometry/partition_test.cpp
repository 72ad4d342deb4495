// The cells of a partition affect only speed, so no answer would show a fault in them.

#include "geometry/partition.hpp"

#include "geometry/point_sets.hpp"

namespace hashbound::test {
namespace {

std::vector<std::uint32_t> cells_of(const detail::partition& cells,
                                    const point_set<float>& points) {
  std::vector<std::uint32_t> found(points.size());
  cells.find_cells(points.numbers.data(), found);
  return found;
}

double distance_from(const detail::partition& cells, std::size_t cell,
                     std::span<const float> point) {
  return plain_distance(point, {&cells.centres().at(cell * point.size()), point.size()});
}

double mean_distance(const detail::partition& cells, const point_set<float>& points) {
  const auto found = cells_of(cells, points);
  double sum = 0;
  for (std::size_t row = 0; row < found.size(); ++row)
    sum += distance_from(cells, found[row], points[row]);
  return sum / static_cast<double>(found.size());
}

TEST(Partition, RefiningGivesEachPointItsNearestCentreInOneRegion) {
  const point_set<float> points{1000, 32, noise{}};
  detail::partition cells{points.numbers, 32, 40};
  cells.refine(points.numbers);
  const auto found = cells_of(cells, points);
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (std::size_t cell = 0; cell < cells.cells(); ++cell)
      ASSERT_LE(distance_from(cells, found[row], points[row]),
                distance_from(cells, cell, points[row]) + 1e-4);
  }
}

TEST(Partition, RefiningBringsTheCentresCloserInManyRegions) {
  const point_set<float> points{6000, 16, noise{}};
  detail::partition cells{points.numbers, 16, 8};
  ASSERT_GT(cells.cells(), 3 * 256);
  const double before = mean_distance(cells, points);
  cells.refine(points.numbers);
  EXPECT_LT(mean_distance(cells, points), 0.97 * before);
}

TEST(Partition, RefiningDoesNotBlurCloseCentresThatAreFarFromTheOrigin) {
  noise random;
  const point_set<float> points{
      1000, 16, [&](auto, auto column) { return 1e4 + (column < 2 ? random() : 0); }};
  detail::partition cells{points.numbers, 16, 40};
  const double before = mean_distance(cells, points);
  cells.refine(points.numbers);
  EXPECT_LT(mean_distance(cells, points), 1.01 * before);
}

}  // namespace
}  // namespace hashbound::test
