// Each kind of code under each metric, with and without a mask.

#include <array>
#include <thread>

#include "geometry/projection_bounds.hpp"
#include "geometry/search_steps.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

using byte_mask = std::vector<std::uint8_t>;

byte_mask one_in(std::size_t each, std::size_t rows) {
  noise random{each};
  byte_mask mask(rows);
  for (std::uint8_t& entry : mask)
    entry = static_cast<std::uint8_t>(random.below(each) == 0 ? 1 + random.below(255) : 0);
  return mask;
}

std::vector<neighbour> first_allowed(std::vector<neighbour> all, const byte_mask& mask,
                                     std::size_t count) {
  std::erase_if(all, [&mask](const neighbour& one) { return mask[one.row] == 0; });
  all.resize(std::min(all.size(), count));
  return all;
}

/// All rows, by the distances that an index computes. No code has a part in it, since each row is
/// asked for alone, and the distances are held against the plain ones.
std::vector<neighbour> measured_alone(const point_set<>& points, std::span<const double> query,
                                      metric kind) {
  const detail::metric_space space{points.view(), kind};
  const detail::query_point prepared = space.query_from({query.data(), 1, query.size()}, 0);
  const double length = std::sqrt(-plain_distance(query, query, metric::dot));
  std::vector<neighbour> all(points.size());
  for (std::size_t row = 0; row < all.size(); ++row) {
    all[row] = {row, space.distance(prepared, row)};
    const double own = std::sqrt(-plain_distance(points[row], points[row], metric::dot));
    const double size = kind == metric::dot ? own * length : std::max(all[row].distance, 1e-3);
    EXPECT_NEAR(all[row].distance, plain_distance(points[row], query, kind), 1e-12 * size);
  }
  std::ranges::stable_sort(all, {}, &neighbour::distance);
  return all;
}

void expect_scans(const point_set<>& points, metric kind, const std::string& name) {
  const point_set queries{6, points.columns, [&](auto row, auto column) {
                            return points[row][column] * std::array{1.0, 1.25, -1.0}[row / 2];
                          }};
  std::vector<std::vector<neighbour>> truths(queries.size());
  for (std::size_t at = 0; at < truths.size(); ++at)
    truths[at] = measured_alone(points, queries[at], kind);
  for (const code_kind codes : all_kinds) {
    if (codes == code_kind::projected && kind == metric::dot) continue;
    const neighbour_index all = forced_index(points.view(), codes, {kind, 1e-12, seed{1}, 1});
    for (const std::size_t each : {1U, 2U, 9U, 50U}) {
      SCOPED_TRACE(name + ", codes " + std::to_string(static_cast<int>(codes)) + ", metric " +
                   std::to_string(static_cast<int>(kind)) + ", 1 in " + std::to_string(each));
      const byte_mask mask = one_in(each, points.size());
      const neighbour_index index = each == 1 ? all : all.among(mask);
      const auto found = index.nearest_many(queries.view(), 7);
      for (std::size_t at = 0; at < queries.size(); ++at) {
        auto truth = first_allowed(truths[at], mask, points.size());
        ASSERT_EQ(found[at].value, first_allowed(truth, mask, 7)) << at;
        ASSERT_EQ(all.among(mask).nearest(queries[at], 7).value, found[at].value) << at;
        const double radius = truth[6].distance;
        std::erase_if(truth, [radius](const neighbour& one) { return one.distance > radius; });
        ASSERT_EQ(index.within(queries[at], radius).value, truth) << at;
      }
    }
  }
}

TEST(Codes, AllAgreeWithAScanOnAwkwardPoints) {
  for (const auto& [name, points] : awkward_sets(1300, 113)) {
    for (const metric kind : {metric::l2, metric::cosine, metric::dot})
      expect_scans(points, kind, name);
  }
}

TEST(Codes, InnerProductsOfVeryDifferentLengths) {
  noise random;
  for (const double decades : {2.0, 12.0, 120.0}) {
    std::vector<double> lengths(1300);
    for (double& length : lengths)
      length = std::pow(10, decades * (static_cast<double>(random.below(1000)) / 500 - 1));
    // The long ones all point away from some queries, whose answers are then the shortest.
    const point_set points{lengths.size(), 113, [&](auto row, auto column) {
                             return lengths[row] * (column == 0 ? 30 : random());
                           }};
    expect_scans(points, metric::dot, std::to_string(decades) + " decades");
  }
}

TEST(Codes, InnerProductsHaveTheirDocumentedEdges) {
  using list = std::vector<neighbour>;
  const std::array<float, 8> numbers{1, 0, 0, 0, 3, 1, -2, 0};
  const neighbour_index index{{numbers.data(), 4, 2}, {.metric = metric::dot}};
  const std::array query{2.0, 0.0};
  EXPECT_EQ(index.nearest(query, 9).value, (list{{2, -6}, {0, -2}, {1, 0}, {3, 4}}));
  EXPECT_FALSE(std::signbit(index.nearest(query, 9).value[2].distance));
  EXPECT_EQ(index.within(query, -2).value, (list{{2, -6}, {0, -2}}));
  EXPECT_EQ(index.within(query, -HUGE_VAL).value, list{});
  EXPECT_EQ(index.nearest(std::array{0.0, 0.0}, 2).value, (list{{0, 0}, {1, 0}}));
  EXPECT_EQ(index.nearest(std::array{-0x1p-1000, 0.0}, 1).value, (list{{3, -0x1p-999}}));
  EXPECT_THROW((void)index.within(query, std::nan("")), std::invalid_argument);
}

TEST(Codes, SignsFindEveryCopyAtAnyRisk) {
  for (const auto& [name, points] : awkward_sets(400, 112)) {
    for (const metric kind : {metric::l2, metric::cosine}) {
      const auto found = forced_index(points.view(), code_kind::signs, {kind, 0.99, seed{1}})
                             .nearest_many(points.view(), 1);
      for (const neighbours& own : found) ASSERT_EQ(own.value.at(0).distance, 0) << name;
    }
  }
}

TEST(Codes, PointsWiderThanTheirSignsAgreeWithAScan) {
  noise random;
  const point_set middles{8, 1100, std::ref(random)};
  const point_set points{
      200, 1100, [&](auto row, auto column) { return middles[row % 8][column] + 0.3 * random(); }};
  const auto index =
      forced_index(points.view(), code_kind::signs, {.delta = 1e-9, .seed = seed{1}});
  for (std::size_t row = 0; row < 8; ++row)
    EXPECT_TRUE(agree(index.nearest(points[row], 30).value, full_scan(points, points[row], 30)));
}

/// Like embeddings of texts: no few directions hold the distances, but each point has near ones.
point_set<float> loose_clusters(std::size_t rows, std::size_t width) {
  noise random;
  const point_set middles{rows / 16, width, std::ref(random)};
  return {rows, width, [&](auto row, auto column) {
            return middles[row % middles.size()][column] + 0.9 * random();
          }};
}

/// Here the lists of many queries pass their budget in the first leaves, and shrink again later.
TEST(Codes, AQueryThatHasGivenUpDoesNotGoOnWithoutTheLeavesThatItPassedOver) {
  const point_set<float> all = loose_clusters(4100, 192);
  const auto index = forced_index(all.view().block(0, 0, 4000, 192), code_kind::signs,
                                  {metric::l2, 1e-9, seed{1}, 1});
  const auto found = index.nearest_many(all.view().block(4000, 0, 100, 192), 10);
  point_set<float> points = all;
  points.numbers.resize(std::size_t{4000} * 192);
  for (std::size_t at = 0; at < found.size(); ++at)
    ASSERT_TRUE(agree(found[at].value, full_scan(points, all[4000 + at], 10))) << at;
}

TEST(Codes, ThePointsAloneChooseTheKind) {
  noise random;
  const point_set<float> sloping{
      1100, 130, [&](auto, auto column) { return random() * (column < 4 ? 9 : 0.1); }};
  const point_set<float> even{1100, 130, std::ref(random)};
  const point_set<float> texts = loose_clusters(4000, 192);
  for (std::uint64_t number = 0; number < 4; ++number) {
    const neighbour_options options{.seed = seed{number}};
    EXPECT_EQ(kind_of(neighbour_index{even.view(), options}), code_kind::bytes);
    EXPECT_EQ(kind_of(neighbour_index{sloping.view(), options}), code_kind::projected);
    EXPECT_EQ(kind_of(neighbour_index{texts.view(), options}), code_kind::signs);
  }
}

TEST(Masks, HaveTheirDocumentedEdges) {
  using list = std::vector<neighbour>;
  const std::array<float, 4> numbers{0, 1, 1, 5};
  const std::array query{1.0};
  const neighbour_index index{{numbers.data(), 4, 1}};
  const neighbour_index some = index.among(byte_mask{1, 0, 7, 1});
  EXPECT_EQ(some.nearest(query, 9).value, (list{{2, 0}, {0, 1}, {3, 4}}));
  EXPECT_EQ(some.among(byte_mask{0, 1, 0, 1}).nearest(query, 9).value, (list{{3, 4}}));
  EXPECT_EQ(index.among(byte_mask(4)).nearest(query, 9).value, list{});
  EXPECT_EQ(index.among(byte_mask(4)).within(query, 9).value, list{});
  EXPECT_EQ(some.size(), 4);
  EXPECT_THAT(message_of<std::invalid_argument>([&] { return index.among({}); }),
              HasSubstr("the mask has 0 entries, and there are 4 points"));
  const temporary_folder folder;
  EXPECT_THAT(message_of<std::invalid_argument>([&] { some.save(folder / "some.hbn"); }),
              HasSubstr("holds no mask"));
}

TEST(Masks, AllowLaterCopiesOfARowThatIsNotAllowed) {
  noise random;
  const point_set different{700, 112, std::ref(random)};
  const point_set points{2100, 112,
                         [&](auto row, auto column) { return different[row % 700][column]; }};
  expect_scans(points, metric::l2, "thrice");
}

/// A first query measures all the rows. After a large batch they have codes of their own.
void expect_certainty(const neighbour_index& all, const byte_mask& mask,
                      const point_set<>& queries) {
  const neighbour_index kept = all.among(mask);
  std::jthread other{[&] { EXPECT_EQ(kept.nearest_many(queries.view(), 1).size(), 250); }};
  const auto found = kept.nearest_many(queries.view(), 5);
  for (std::size_t at = 0; at < 12; ++at) {
    const auto truth = all.among(mask).nearest(queries[at], 5).value;
    ASSERT_EQ(found[at].error_bound, 0);
    ASSERT_EQ(found[at].value, truth) << at;
    ASSERT_EQ(kept.nearest(queries[at], 5).value, truth) << at;
    const double radius = truth.back().distance;
    ASSERT_EQ(kept.within(queries[at], radius).value,
              all.among(mask).within(queries[at], radius).value);
  }
}

TEST(NeighbourThreads, FewAllowedRowsStayCertainOnceTheyHaveTheirOwnCodes) {
  for (auto [name, points] : awkward_sets(600, 112)) {
    // The last rows are copies, of rows that are allowed and of others.
    std::copy_n(points.numbers.begin(), 200 * 112, points.numbers.begin() + 400L * 112);
    byte_mask mask(points.size());
    for (std::size_t row = 0; row < mask.size(); ++row) mask[row] = row % 10 == row / 500 ? 1 : 0;
    const point_set queries{
        250, points.columns, [&points = points](auto row, auto column) {
          return points[5 * row % 600][column] * std::array{1.0, 1.25, -1.0}[row % 3];
        }};
    for (const metric kind : {metric::l2, metric::cosine, metric::dot}) {
      SCOPED_TRACE(name + ", metric " + std::to_string(static_cast<int>(kind)));
      expect_certainty(forced_index(points.view(), code_kind::signs, {kind, 0.99, seed{1}, 1}),
                       mask, queries);
    }
  }
}

TEST(Masks, TheOwnCodesOfFewRowsRuleMostOutEvenInATightCluster) {
  noise random;
  const point_set points{110'000, 16, [&](auto row, auto /*column*/) {
                           return row % 64 == 0 ? 3 + random() / 1000 : random();
                         }};
  byte_mask bytes(points.size());
  for (std::size_t row = 0; row < bytes.size(); row += 64) bytes[row] = 1;
  const neighbour_index index{points.view(), {metric::l2, 0.01, seed{1}, 1}};
  const detail::index_contents& contents = detail::index_access::contents_of(index);
  const detail::masked_codes mask{detail::row_mask{bytes}};
  EXPECT_FALSE(mask.index_for(contents, {1, HUGE_VAL}, 1));
  EXPECT_FALSE(mask.index_for(contents, {1000, HUGE_VAL}, 1000));
  const auto codes = mask.index_for(contents, {1, HUGE_VAL}, 1000).value_or(codes_of(index));
  ASSERT_EQ(codes.scanned().leaves(), 2);
  const point_set queries{250, 16, [&](auto, auto) { return 3 + random() / 1000; }};
  EXPECT_LT(std::ranges::max(measured_in_groups(codes, queries.view(), 10, &mask.allowed())), 50);
  expect_certainty(index, bytes, queries);
}

/// At this risk many answers are wrong, and all ways to ask must give the same wrong ones.
TEST(NeighbourThreads, NeitherTheyNorBatchesNorKeptMasksChangeAnAnswer) {
  noise random;
  const point_set points{3000, 112, std::ref(random)};
  const point_set queries{70, 112, std::ref(random)};
  for (const code_kind codes : {code_kind::projected, code_kind::signs}) {
    const auto alone = forced_index(points.view(), codes, {metric::l2, 0.99, seed{1}, 1});
    const auto several = forced_index(points.view(), codes, {metric::l2, 0.99, seed{1}, 3});
    int wrong = 0;
    for (const std::size_t each : {1U, 2U, 10U}) {
      const byte_mask mask = one_in(each, points.size());
      const neighbour_index kept = each == 1 ? several : several.among(mask);
      std::vector<neighbours> batch;
      std::jthread other{[&] { batch = kept.nearest_many(queries.view(), 1); }};
      const neighbours first = kept.nearest(queries[0], 1);
      other.join();
      EXPECT_EQ(first.value, batch[0].value);
      for (std::size_t at = 0; at < queries.size(); ++at) {
        ASSERT_EQ((each == 1 ? alone : alone.among(mask)).nearest(queries[at], 1).value,
                  batch[at].value);
        if (each == 1) wrong += agree(batch[at].value, full_scan(points, queries[at], 1)) ? 0 : 1;
      }
    }
    EXPECT_GT(wrong, 0);
  }
}

TEST(Codes, TheCoordinateOfAUniformVectorHasItsKnownTails) {
  // In three dimensions it is uniform, and in five it has the density 3 (1 - x^2) / 4.
  EXPECT_NEAR(detail::coordinate_at(3, 0.1), 0.8, 1e-12);
  const double five = detail::coordinate_at(5, 0.01);
  EXPECT_NEAR((2 - 3 * five + five * five * five) / 4, 0.01, 1e-12);
  // In many it is nearly normal, and a normal number exceeds 3.0902 once in a thousand.
  EXPECT_NEAR(detail::coordinate_at(8191, 0.001) * std::sqrt(8191), 3.0902, 0.001);
  EXPECT_EQ(detail::coordinate_at(127, 0.7), 0);
}

/// Wrong answers must come near the bound here, or the test could not notice a margin that is off.
TEST(NeighbourBound, SignsStayUnderDeltaInTheirWorstCase) {
  constexpr int draws = 400;
  constexpr double delta = 0.2;
  const tied_cone cone{400, 112};
  const byte_mask mask = one_in(2, cone.points.size());
  for (const metric kind : {metric::l2, metric::dot}) {
    const auto truth = full_scan(cone.points, {cone.tip}, 400, HUGE_VAL, kind);
    std::array<int, 3> wrong{};
    for (std::uint64_t number = 0; number < draws; ++number) {
      const auto index =
          forced_index(cone.points.view(), code_kind::signs, {kind, delta, seed{number}});
      const auto count = [&](std::size_t which, const neighbours& found, const auto& right) {
        wrong[which] += agree(found.value, right, 1e-15) ? 0 : 1;
      };
      count(0, index.nearest(cone.tip, 8), std::vector(truth.begin(), truth.begin() + 8));
      count(1, index.among(mask).nearest(cone.tip, 8), first_allowed(truth, mask, 8));
      count(2, index.within(cone.tip, truth.back().distance + 1e-12), truth);
    }
    for (std::size_t which = 0; which < wrong.size(); ++which) {
      expect_rare(std::string{kind == metric::dot ? "signs, dot, " : "signs, l2, "} +
                      std::array{"8 nearest", "half allowed", "radius"}[which],
                  wrong[which], delta, draws);
      EXPECT_GT(wrong[which], delta * draws / 8);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
