#include <array>

#include <hashbound/geometry/distortion.hpp>
#include <hashbound/geometry/johnson_lindenstrauss.hpp>
#include <hashbound/geometry/random_projection.hpp>

#include "geometry/point_sets.hpp"
#include "geometry/projection_bounds.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

constexpr std::array methods{projection_method::orthogonal, projection_method::gaussian,
                             projection_method::sign, projection_method::hadamard};

template <class T>
point_set<T> projected(const random_projection& projection, matrix_view<T> points) {
  point_set<T> out{points.rows(), projection.output_dimension(), [](auto, auto) { return 77; }};
  projection.apply(points, out.numbers);
  return out;
}

point_set<> unit_vectors(std::size_t count) {
  return {count, count, [](auto row, auto column) { return row == column; }};
}

TEST(JohnsonLindenstrauss, HasTheKnownValuesAndItsInverse) {
  EXPECT_EQ(johnson_lindenstrauss_dimension(1'000'000, 0.5, 1), 664);
  EXPECT_EQ(johnson_lindenstrauss_dimension(1'000'000, 0.1, 1), 11842);
  EXPECT_EQ(johnson_lindenstrauss_dimension(0, 0.5, 1), 1);
  for (const double delta : {0.5, 1e-300}) {
    for (const double eps : {0.01, 0.3, 0.9}) {
      const std::size_t dimension = johnson_lindenstrauss_dimension(5000, eps, delta);
      EXPECT_LE(johnson_lindenstrauss_eps(5000, dimension, delta), eps);
      EXPECT_GT(johnson_lindenstrauss_eps(5000, dimension - 1, delta), eps);
    }
  }
  EXPECT_EQ(johnson_lindenstrauss_eps(5000, 10), HUGE_VAL);
  for (const double wrong : {0.0, -1.0, 1.5, std::nan("")}) {
    EXPECT_THROW((void)johnson_lindenstrauss_dimension(9, wrong), std::invalid_argument);
    EXPECT_THROW((void)johnson_lindenstrauss_eps(9, 99, wrong), std::invalid_argument);
  }
  EXPECT_THROW((void)johnson_lindenstrauss_dimension(9, 1e-12), std::invalid_argument);
}

TEST(Projection, IsOneLinearMapForEveryLayoutTypeAndThreadCount) {
  const point_set<float> points{150, 70, noise{}};
  const point_set<float> by_columns{70, 150,
                                    [&](auto row, auto column) { return points[column][row]; }};
  for (const projection_method method : methods) {
    const random_projection projection{70, 21, {method, seed{1}, 1}};
    const point_set images = projected(projection, unit_vectors(70).view());
    const point_set<float> out = projected(projection, points.view());
    for (std::size_t at = 0; at < out.numbers.size(); ++at) {
      double sum = 0;
      for (std::size_t input = 0; input < 70; ++input)
        sum += points[at / 21][input] * images[input][at % 21];
      ASSERT_NEAR(out.numbers[at], sum, 1e-4);
    }
    EXPECT_EQ(projected({70, 21, {method, seed{1}, 3}}, by_columns.view().transposed()).numbers,
              out.numbers);
    EXPECT_TRUE(
        std::ranges::equal(projected(projection, points.view().block(5, 0, 1, 70))[0], out[5]));
    EXPECT_NE(projected({70, 21, {method, seed{2}, 1}}, points.view()).numbers, out.numbers);
  }
}

TEST(Projection, ASeedKeepsItsMapInEveryRelease) {
  const std::array<double, 4> expected{-65.20081, -93.52053, 53.66563, 55.45449};
  const point_set point{1, 40, [](auto, auto column) { return column; }};
  for (std::size_t at = 0; at < methods.size(); ++at) {
    EXPECT_NEAR(projected({40, 5, {methods[at], seed{42}}}, point.view()).numbers[4], expected[at],
                1e-4);
  }
}

TEST(Projection, AFullOrthogonalOneKeepsAllDistances) {
  const point_set points{30, 256, noise{}};
  for (const auto method : {projection_method::orthogonal, projection_method::hadamard}) {
    const distortion seen = measure_distortion(
        points.view(), projected({256, 256, {method, seed{1}}}, points.view()).view());
    EXPECT_NEAR(seen.least, 1, 1e-6);
    EXPECT_NEAR(seen.greatest, 1, 1e-6);
  }
}

TEST(Projection, ThreadsDoNotChangeAnOrthogonalOne) {
  const point_set<float> points{3, 601, noise{}};
  EXPECT_EQ(projected({601, 150, {.seed = seed{1}, .threads = 1}}, points.view()).numbers,
            projected({601, 150, {.seed = seed{1}, .threads = 3}}, points.view()).numbers);
}

TEST(Projection, OneThatCannotFitSaysWhatItNeeds) {
  EXPECT_THAT(message_of<std::bad_alloc>([] {
                return random_projection{1U << 24, 1U << 23};
              }),
              testing::AllOf(HasSubstr("GB of memory"), HasSubstr("projection_method::hadamard")));
}

TEST(Projection, RefusesWhatItCannotMap) {
  point_set<float> points{100, 3, noise{}};
  for (const projection_method method : methods) {
    const random_projection projection{3, 2, {method, seed{1}}};
    points.numbers[200] = HUGE_VALF;
    EXPECT_THAT(message_of<std::invalid_argument>([&] { projected(projection, points.view()); }),
                HasSubstr("row 66 (counted from 0) of the points has an infinity"));
    EXPECT_THROW(projected(projection, points.view().block(0, 0, 9, 2)), std::invalid_argument);
    EXPECT_THROW(projection.apply(points.view(), points.numbers), std::invalid_argument);
    EXPECT_THROW((random_projection{3, 0, {method}}), std::invalid_argument);
    EXPECT_TRUE(projected(projection, points.view().block(0, 0, 0, 3)).numbers.empty());
  }
  EXPECT_THROW((random_projection{3, 4}), std::invalid_argument);
  const point_set<float> huge{1, 64, [](auto, auto) { return 3e38; }};
  EXPECT_THROW(projected({64, 8, {projection_method::sign, seed{1}}}, huge.view()),
               std::invalid_argument);
}

TEST(Distortion, MeasuresAllPairsOrASample) {
  const std::array before{0.0, 1.0, 3.0, 3.0};
  const std::array after{0.0F, 2.0F, 3.0F, 3.0F};
  const distortion all = measure_distortion({before.data(), 4, 1}, {after.data(), 4, 1});
  EXPECT_EQ(all.pairs, 5);
  EXPECT_EQ(all.least, 0.25);
  EXPECT_EQ(all.greatest, 4);
  EXPECT_DOUBLE_EQ(all.mean, 6.5 / 5);
  EXPECT_EQ(measure_distortion({before.data(), 3, 1}, {after.data(), 3, 1}, 2, seed{1}).pairs, 2);
  EXPECT_EQ(measure_distortion({before.data(), 0, 1}, {after.data(), 0, 1}).mean, 1);
  EXPECT_THROW((void)measure_distortion({before.data(), 4, 1}, {after.data(), 3, 1}),
               std::invalid_argument);
}

TEST(ProjectionBound, DistancesLeaveEpsAsRarelyAsPromised) {
  constexpr int draws = 300;
  constexpr double delta = 0.2;
  for (const projection_method method : methods) {
    const bool is_fast = method == projection_method::hadamard;
    const std::size_t inputs = is_fast ? 4096 : 200;
    // The origin, a unit vector, a vector of two ones and one of all ones.
    const point_set points{4, inputs,
                           [](auto row, auto column) { return row == 3 || column < row; }};
    const std::size_t outputs = random_projection::dimension_for(method, inputs, 4, 0.5, delta);
    int failures = 0;
    double mean = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const random_projection projection{inputs, outputs, {method, seed{number}}};
      const double eps = projection.eps(4, delta);
      ASSERT_TRUE(eps <= 0.5 && eps > 0.49);
      const distortion seen =
          measure_distortion(points.view(), projected(projection, points.view()).view());
      failures += seen.least < 1 - eps || seen.greatest > 1 + eps ? 1 : 0;
      mean += seen.mean / draws;
    }
    expect_rare("distortion of method " + std::to_string(static_cast<int>(method)), failures, delta,
                draws);
    EXPECT_NEAR(mean, 1, 0.03);
  }
}

TEST(ProjectionBound, TheHadamardMapHasItsExactVariance) {
  constexpr auto hadamard = projection_method::hadamard;
  EXPECT_EQ(random_projection::dimension_for(hadamard, 4096, 4, 0.5, 0.2), 1632);
  EXPECT_EQ(random_projection::dimension_for(hadamard, 20'000, 1000, 0.5, 0.01), 13538);
  constexpr int draws = 4000;
  // Each row has ones at a few places, or everywhere.
  const point_set points{
      5, 100, [](auto row, auto column) {
        const std::array ones{column == 99, column % 64 == 0, column < 2, column % 64 < 2, true};
        return ones[row];
      }};
  const std::array<double, 5> counts{1, 2, 2, 4, 100};
  std::array<double, 5> variances{};
  for (std::uint64_t number = 0; number < draws; ++number) {
    const point_set images = projected({100, 64, {hadamard, seed{number}, 1}}, points.view());
    for (std::size_t row = 0; row < counts.size(); ++row) {
      const double square =
          std::inner_product(images[row].begin(), images[row].end(), images[row].begin(), 0.0);
      variances[row] += std::pow(square / counts[row] - 1, 2) / draws;
    }
  }
  for (std::size_t row = 0; row < counts.size(); ++row) {
    const double exact = 2 * (1 - 1 / counts[row]) / 127;
    EXPECT_NEAR(variances[row], exact, 0.15 * exact + 1e-12) << row;
  }
}

TEST(ProjectionBound, ASubspaceHoldsItsShareAsOftenAsTheBetaTailSays) {
  constexpr int draws = 20'000;
  const double share = detail::share_at(13, 4, 0.05);
  const point_set point{1, 13, [](auto, auto column) { return column == 0; }};
  int over = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    const auto image = projected({13, 4, {.seed = seed{number}}}, point.view()).numbers;
    over +=
        std::inner_product(image.begin(), image.end(), image.begin(), 0.0) * 4 / 13 > share ? 1 : 0;
  }
  expect_rare("a share above its quantile", over, 0.05, draws);
  EXPECT_GT(over, 0.04 * draws);
}

}  // namespace
}  // namespace hashbound::test
