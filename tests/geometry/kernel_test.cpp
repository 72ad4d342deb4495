#include <bit>

#include "geometry/code_store.hpp"
#include "geometry/point_sets.hpp"
#include "geometry/tile_kernels.hpp"
#include "geometry/waiting_list.hpp"

namespace hashbound::test {
namespace {

template <class T>
void check_products(const detail::dense_kernels<T>& kernels) {
  noise random;
  const auto small = [&random](auto, auto) { return static_cast<double>(random.below(19)) - 9; };
  for (int round = 0; round < 12; ++round) {
    const std::size_t inputs = 1 + random.below(300);
    const std::size_t outputs = 16 * (1 + random.below(6));
    const point_set<T> in{1 + random.below(14), inputs + 3, small};
    const point_set<float> packed{outputs / 16, inputs * 16, small};
    std::vector<T> out(in.size() * outputs, 77);
    kernels.multiply(in.numbers.data(), static_cast<std::ptrdiff_t>(in.columns), in.size(), inputs,
                     packed.numbers.data(), outputs, out.data());
    for (std::size_t at = 0; at < out.size(); ++at) {
      for (std::size_t input = 0; input < inputs; ++input) {
        out[at] -= in[at / outputs][input] * packed[at % outputs / 16][input * 16 + at % 16];
      }
      ASSERT_EQ(out[at], 0) << kernels.name;
    }
  }
}

template <class T>
void check_hadamard(const detail::dense_kernels<T>& kernels) {
  noise random;
  for (const std::size_t count : {1U, 32U, 33U, 100U, 256U, 300U}) {
    const point_set<T> in{1, count, [&random](auto, auto) { return random.below(100); }};
    const std::vector<float> factors(count, -2);
    std::vector<T> out(std::bit_ceil(std::max<std::size_t>(count, 32)), 77);
    kernels.hadamard(in.numbers.data(), factors.data(), count, out.data(), out.size());
    for (std::size_t row = 0; row < out.size(); ++row) {
      for (std::size_t at = 0; at < count; ++at)
        out[row] += (std::popcount(row & at) % 2 == 0 ? 2 : -2) * in.numbers[at];
      ASSERT_EQ(out[row], 0) << kernels.name;
    }
  }
}

template <class T>
void check_rows(const detail::dense_kernels<T>& kernels) {
  const detail::dense_kernels<T>& first = detail::usable_dense_kernels<T>().front();
  noise random;
  for (std::size_t count = 1; count < 70; ++count) {
    point_set<T> row{1, count, std::ref(random)};
    const point_set<double> other{1, count, std::ref(random)};
    const T* own = row.numbers.data();
    EXPECT_EQ(kernels.squared_distance(own, 0.3, other.numbers.data(), count),
              first.squared_distance(own, 0.3, other.numbers.data(), count));
    EXPECT_EQ(kernels.dot(own, other.numbers.data(), count),
              first.dot(own, other.numbers.data(), count));
    row.numbers[count / 3] = -50;
    EXPECT_EQ(kernels.largest(own, count), 50);
    row.numbers[count - 1] = -std::numeric_limits<T>::quiet_NaN();
    EXPECT_TRUE(std::isnan(kernels.largest(own, count))) << kernels.name;
  }
}

template <class T>
void check_dense_kernels() {
  for (const auto& kernels : detail::usable_dense_kernels<T>()) {
    check_products(kernels);
    check_hadamard(kernels);
    check_rows(kernels);
  }
}

TEST(TileKernels, AddExactProductsOfSmallIntegers) {
  noise random;
  const auto small = [&random](auto, auto) { return static_cast<double>(random.below(19)) - 9; };
  for (const auto& kernels : detail::usable_tile_kernels()) {
    for (const std::size_t rows : {0U, 1U, 96U, 205U}) {
      const point_set<double> left{rows, 16, small};
      const point_set<double> right{rows, 16, small};
      std::vector<double> tile(detail::tile_size, 77);
      kernels.add_product(left.numbers.data(), right.numbers.data(), rows, -2, tile.data());
      for (std::size_t at = 0; at < tile.size(); ++at) {
        for (std::size_t row = 0; row < rows; ++row)
          tile[at] += 2 * left[row][at / 16] * right[row][at % 16];
        ASSERT_EQ(tile[at], 77) << kernels.name;
      }
    }
  }
}

TEST(WaitingList, LosesNoRowWithinReachAndGivesTheLowestFirst) {
  noise random;
  for (int round = 0; round < 300; ++round) {
    detail::waiting_list list;
    std::vector<float> bounds(random.below(600));
    const bool ties = round % 2 == 0;
    for (std::uint32_t row = 0; row < bounds.size(); ++row) {
      bounds[row] = ties ? static_cast<float>(random.below(9)) - 2
                         : static_cast<float>(row * 7919 % 601 + 1) / 100;
      list.add(bounds[row], row);
    }
    list.drop_above(5);
    std::vector<float> seen;
    while (list.size() != 0) {
      const std::size_t count = 1 + random.below(std::min<std::size_t>(list.size(), 40));
      const auto lowest = list.take_lowest(count);
      ASSERT_TRUE(lowest.size() >= count && lowest.size() <= count + count / 2);
      for (const auto each : lowest) {
        ASSERT_EQ(each.least(), std::max(std::exchange(bounds[each.row()], 99.0F), 0.0F));
        seen.push_back(each.least());
      }
    }
    ASSERT_TRUE(ties || std::ranges::is_sorted(seen));
    ASSERT_TRUE(std::ranges::all_of(bounds, [](float bound) { return bound > 5; }));
    ASSERT_TRUE(std::ranges::all_of(seen, [](float bound) { return bound <= 5; }));
  }
}

TEST(CodeKernels, TheWidestExtremeCodesOverflowNothing) {
  constexpr std::size_t width = detail::metric_space::most_dimensions;
  const point_set<float> points{3, width,
                                [](auto row, auto) { return static_cast<double>(row) - 1; }};
  const neighbour_index index{points.view()};
  const point_set<float> query{1, width, [](auto, auto) { return 0.9; }};
  EXPECT_EQ(index.nearest(query[0], 1).value.at(0).row, 2);
}

TEST(DenseKernels, AllGiveExactSumsAndOneRounding) {
  check_dense_kernels<float>();
  check_dense_kernels<double>();
}

/// Scans all points with an endless reach, and holds each hit against the true distance.
void check_scan(const detail::code_kernels& kernels, const detail::code_store& store,
                const point_set<float>& placed, std::size_t count) {
  const std::size_t width = placed.columns;
  std::vector<std::int8_t> codes(count * width);
  std::vector<detail::coded_query> queries;
  std::vector<float> errors;
  for (std::size_t at = 0; at < count; ++at) {
    const auto made = kernels.quantise(placed[at].data(), store.centre(1), width,
                                       kernels.query_limit, &codes[at * width]);
    queries.push_back(
        {&codes[at * width], made.sum, made.step, detail::square_of(made), HUGE_VALF});
    errors.push_back(detail::error_of(made, 0, width));
  }
  std::vector<detail::code_hit> hits(count * (store.begin(2) - store.begin(1)));
  ASSERT_EQ(kernels.scan(store.points(), store.begin(1), store.begin(2), queries.data(), count,
                         hits.data()),
            hits.data() + hits.size());
  for (const detail::code_hit& hit : hits) {
    const double truth = plain_distance(placed[hit.query], placed[store.row_at(hit.position)]);
    const double margin = errors[hit.query] + store.points().errors[hit.position];
    const double coded = std::sqrt(std::max(hit.squared_distance, 0.0F));
    ASSERT_LE(coded - margin, truth) << kernels.name;
    ASSERT_GE(coded + 1.5 * margin + 0.004 * std::sqrt(queries[hit.query].square), truth)
        << kernels.name;
    ASSERT_LT(margin, 0.05 * plain_distance(placed[0], placed[1]));
  }
}

TEST(CodeKernels, AllBoundTheTrueDistanceClosely) {
  noise random;
  // Signs alone give the largest codes, at which sums would saturate.
  for (const bool signs : {false, true}) {
    const point_set<float> points{
        600, 48, [&](auto, auto) { return signs ? std::copysign(1, random()) : random(); }};
    const detail::metric_space space{points.view(), metric::l2};
    const detail::code_store store{space, detail::embedding{48}, 1};
    point_set<float> placed = points;
    for (std::size_t row = 0; row < points.size(); ++row)
      space.place(row, &placed.numbers[row * 48]);
    for (const auto& kernels : detail::usable_code_kernels()) {
      for (std::size_t count = 1; count <= detail::scan_queries; ++count)
        check_scan(kernels, store, placed, count);
    }
  }
}

}  // namespace
}  // namespace hashbound::test
