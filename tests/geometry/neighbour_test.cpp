#include <array>
#include <thread>

#include "geometry/dense_search.hpp"
#include "geometry/forced_index.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

constexpr double negligible = 1e-12;

template <class T>
void check_against_scan(const point_set<T>& points, const point_set<T>& queries, metric kind,
                        const std::string& name) {
  const neighbour_index index{points.view(), {kind, negligible, seed{1}}};
  const double slack = kind == metric::cosine ? 1e-15 : 0;
  const auto nearest = index.nearest_many(queries.view(), 7);
  for (std::size_t at = 0; at < queries.size(); ++at) {
    const auto truth = full_scan(points, queries[at], points.size(), HUGE_VAL, kind);
    ASSERT_TRUE(agree(nearest[at].value, {truth.begin(), truth.begin() + 7}, slack))
        << name << ' ' << at;
    ASSERT_LE(nearest[at].error_bound, negligible);
    ASSERT_EQ(index.nearest(queries[at], 7).value, nearest[at].value) << name;
    // The radius is a distance itself, so the point at it counts.
    const double radius = nearest[at].value.back().distance;
    const auto last = std::ranges::partition_point(
        truth, [&](const neighbour& one) { return one.distance <= truth[6].distance; });
    ASSERT_TRUE(agree(index.within(queries[at], radius).value, {truth.begin(), last}, slack))
        << name;
  }
}

TEST(Neighbours, AgreeWithAScanOnAwkwardPoints) {
  for (const std::size_t width : {1U, 3U, 37U, 130U}) {
    for (const auto& [name, points] : awkward_sets(width == 130 ? 1100 : 500, width)) {
      const point_set queries{18, width, [&rows = points](auto row, auto column) {
                                return rows[row][column] * (row < 9 ? 1 : 1.25);
                              }};
      check_against_scan(points, queries, metric::l2, name + std::to_string(width));
    }
  }
}

TEST(Neighbours, AgreeWithAScanInFloatsAndUnderTheCosine) {
  noise random;
  const auto sloping = [&](std::size_t row, std::size_t column) {
    return row % 400 == 3 ? 0 : random() * (column < 4 ? 9 : 0.1);
  };
  for (const std::size_t width : {5U, 130U}) {
    const point_set<float> points{1100, width, sloping};
    const point_set<float> queries{20, width, sloping};
    check_against_scan(points, queries, metric::l2, "floats");
    check_against_scan(points, queries, metric::cosine, "cosine");
    EXPECT_EQ(neighbour_index{points.view()}.nearest(queries[0], 1).error_bound,
              width == 130 ? 0.01 : 0);
  }
}

TEST(Neighbours, QueriesUnlikeThePointsFallBackToAScan) {
  noise random;
  // The projection keeps little of a query that differs from all points in the flat directions.
  const point_set<float> points{
      4000, 112, [&](auto, auto column) { return random() * (column < 4 ? 1 : 0.01); }};
  const neighbour_index index{points.view(), {.delta = negligible, .seed = seed{1}, .threads = 1}};
  for (const std::size_t hard : {1U, 3U, 20U}) {
    const point_set<float> queries{
        24, 112, [&](auto row, auto column) {
          return row == 0 ? 1e30 : points[row][column] + (row < hard ? 3 * random() : 0);
        }};
    const auto found = index.nearest_many(queries.view(), 5);
    EXPECT_EQ(found[0].value.size(), 5);
    for (std::size_t at = 1; at < queries.size(); ++at)
      ASSERT_TRUE(agree(found[at].value, full_scan(points, queries[at], 5))) << at;
  }
}

TEST(Neighbours, TheDenseScanIsCertain) {
  for (const auto& [name, points] : awkward_sets(300, 37)) {
    detail::metric_space space{points.view(), metric::l2};
    const detail::query_point query = space.query_from(points.view(), 0);
    space.find_copies(seed{1});
    for (const auto& queries : {std::vector{&query}, std::vector{&query, &query}}) {
      EXPECT_TRUE(agree(search_densely(space, queries, {9, HUGE_VAL}).back(),
                        full_scan(points, points[0], 9)))
          << name;
    }
  }
}

TEST(Neighbours, EveryPointFindsItselfAtAnyRisk) {
  for (const auto& [name, points] : awkward_sets(1100, 112)) {
    if (name != "sloping" && name != "outlier" && name != "copies") continue;
    for (const metric kind : {metric::l2, metric::cosine}) {
      const auto found =
          neighbour_index{points.view(), {kind, 0.99, seed{1}}}.nearest_many(points.view(), 1);
      for (std::size_t row = 0; row < points.size(); ++row) {
        ASSERT_EQ(found[row].value, (std::vector<neighbour>{{name == "copies" ? row % 5 : row, 0}}))
            << name;
      }
    }
  }
}

TEST(Neighbours, EdgeCasesHaveTheirDocumentedResults) {
  using list = std::vector<neighbour>;
  const std::array<float, 6> numbers{3, 0, 0, 0, 0, -2};
  const std::array<double, 2> origin{};
  const neighbour_index index{{numbers.data(), 3, 2}};
  EXPECT_EQ(index.nearest(origin, 99).value, (list{{1, 0}, {2, 2}, {0, 3}}));
  EXPECT_EQ(index.within(origin, HUGE_VAL).value.size(), 3);
  EXPECT_EQ(index.nearest(origin, 0).value, list{});
  EXPECT_EQ((neighbour_index{{numbers.data(), 0, 2}}.nearest(origin, 3).value), list{});
  EXPECT_TRUE(index.nearest_many({origin.data(), 0, 2}, 1).empty());
  EXPECT_EQ(
      neighbour_index{matrix_view(numbers.data(), 2, 3).transposed()}.nearest(origin, 1).value,
      (list{{1, 0}}));
  const neighbour_index angles{{numbers.data(), 3, 2}, {.metric = metric::cosine}};
  EXPECT_EQ(angles.nearest(origin, 3).value, (list{{1, 0}, {0, 1}, {2, 1}}));
  EXPECT_EQ(angles.nearest(std::array{0.0, 7.0}, 3).value, (list{{0, 1}, {1, 1}, {2, 2}}));
}

TEST(Neighbours, EqualAnglesAreTies) {
  const point_set parallel{9, 3, [](auto row, auto /*column*/) { return 2 * row + 1; }};
  const neighbour_index index{parallel.view(), {.metric = metric::cosine}};
  for (const auto& query : {std::array{1.0, 1.0, 0.0}, std::array{3.0, 3.0, 3.0}}) {
    const auto found = index.within(query, query[2] == 0 ? 1 : 0).value;
    ASSERT_EQ(found.size(), 9);
    for (std::size_t row = 0; row < 9; ++row)
      EXPECT_EQ(found[row], (neighbour{row, found[0].distance}));
  }
  const std::array sixty_degrees{1.0, 0.0, 1.0};
  const neighbour_index one{{sixty_degrees.data(), 1, 3}, {.metric = metric::cosine}};
  EXPECT_EQ(one.within(std::array{1.0, 1.0, 0.0}, 0.5).value, (std::vector<neighbour>{{0, 0.5}}));
}

TEST(Neighbours, BadInputIsRefusedWithItsRow) {
  point_set points{40, 2, noise{}};
  const neighbour_index index{points.view().block(0, 0, 10, 2)};
  points.numbers[61] = std::nan("");
  EXPECT_THAT(message_of<std::invalid_argument>([&] { return neighbour_index{points.view()}; }),
              HasSubstr("row 30 (counted from 0) of the points has a NaN"));
  points.numbers[61] = -1e200;
  EXPECT_THAT(
      message_of<std::invalid_argument>([&] { return index.nearest_many(points.view(), 1); }),
      HasSubstr("row 30 (counted from 0) of the queries has a number beyond"));
  EXPECT_THROW((void)index.nearest(std::array{1.0}, 1), std::invalid_argument);
  EXPECT_THROW((void)index.within(points[0], -1), std::invalid_argument);
  EXPECT_THROW((void)index.within(points[0], std::nan("")), std::invalid_argument);
  EXPECT_THROW((neighbour_index{points.view().block(0, 0, 9, 0)}), std::invalid_argument);
  EXPECT_THROW((neighbour_index{points.view().block(0, 0, 9, 2), {.delta = 1}}),
               std::invalid_argument);
}

TEST(NeighbourThreads, ShareAnIndex) {
  noise random;
  const point_set<float> points{
      1100, 112, [&](auto, auto column) { return random() * (column < 4 ? 1 : 0.01); }};
  const neighbour_index index{points.view(), {.delta = negligible, .seed = seed{1}, .threads = 3}};
  const auto expected = index.nearest_many(points.view().block(0, 0, 60, 112), 4);
  const auto ask = [&] {
    for (std::size_t row = 0; row < 60; ++row)
      EXPECT_EQ(index.nearest(points[row], 4).value, expected[row].value);
  };
  const std::jthread other{ask};
  ask();
}

TEST(NeighbourBound, WrongAnswersStayUnderDelta) {
  constexpr int draws = 200;
  constexpr double delta = 0.25;
  for (const auto& [name, points] : awkward_sets(500, 112)) {
    if (name == "huge" || name == "tiny" || name == "two far clusters") continue;
    const auto nearest = full_scan(points, points[0], 10);
    const double radius = full_scan(points, points[0], 400).back().distance * (1 + 1e-11);
    const auto within = full_scan(points, points[0], 500, radius);
    for (const code_kind codes : {code_kind::projected, code_kind::signs}) {
      std::array<int, 2> wrong{};
      for (std::uint64_t number = 0; number < draws; ++number) {
        const auto index = forced_index(points.view(), codes, {metric::l2, delta, seed{number}, 1});
        wrong[0] += agree(index.nearest(points[0], 10).value, nearest) ? 0 : 1;
        wrong[1] += agree(index.within(points[0], radius).value, within) ? 0 : 1;
      }
      const std::string what = name + (codes == code_kind::signs ? ", signs" : ", projected");
      expect_rare("10 nearest, " + what, wrong[0], delta, draws);
      expect_rare("radius, " + what, wrong[1], delta, draws);
      EXPECT_TRUE(name != "near-ties" || codes == code_kind::signs || wrong[0] > 0);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
