#include <bit>

#include "geometry/dense_kernels.hpp"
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
    for (const double factor : {0.3, 1.0}) {
      EXPECT_EQ(kernels.squared_distance(own, factor, other.numbers.data(), count),
                first.squared_distance(own, factor, other.numbers.data(), count));
    }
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
                         : static_cast<float>(row * 7919 % 601 + 1) / 50 - 4;
      list.add(bounds[row], row);
    }
    list.drop_above(5);
    std::vector<float> seen;
    while (list.size() != 0) {
      const std::size_t count = 1 + random.below(std::min<std::size_t>(list.size(), 40));
      const auto lowest = list.take_lowest(count);
      ASSERT_TRUE(lowest.size() >= count && lowest.size() <= count + count / 4);
      for (const std::uint32_t row : lowest) seen.push_back(std::exchange(bounds[row], 99.0F));
      std::sort(seen.end() - std::ssize(lowest), seen.end());
    }
    ASSERT_TRUE(ties || std::ranges::is_sorted(seen));
    ASSERT_TRUE(std::ranges::all_of(bounds, [](float bound) { return bound > 5; }));
    ASSERT_TRUE(std::ranges::all_of(seen, [](float bound) { return bound <= 5; }));
  }
}

TEST(DenseKernels, AllMultiplyAlikeForOneRowAndForMany) {
  const point_set<float> in{7, 300, noise{1}};
  const point_set<float> packed{5, std::size_t{300} * 16, noise{2}};
  std::vector<float> expected(std::size_t{7} * 80);
  for (std::size_t row = 0; row < in.size(); ++row) {
    detail::usable_dense_kernels<float>().front().multiply_alike(
        in[row].data(), 0, 1, 300, packed.numbers.data(), 80, &expected[row * 80]);
  }
  for (const auto& kernels : detail::usable_dense_kernels<float>()) {
    std::vector<float> out(expected.size());
    kernels.multiply_alike(in.numbers.data(), 300, 7, 300, packed.numbers.data(), 80, out.data());
    EXPECT_EQ(out, expected) << kernels.name;
    kernels.multiply(in.numbers.data(), 300, 7, 300, packed.numbers.data(), 80, out.data());
    EXPECT_THAT(out, testing::Pointwise(testing::FloatNear(1e-4F), expected));
  }
}

TEST(DenseKernels, AllGiveExactSumsAndOneRounding) {
  check_dense_kernels<float>();
  check_dense_kernels<double>();
}

}  // namespace
}  // namespace hashbound::test
