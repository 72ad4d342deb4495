#include <cfenv>
#include <cmath>
#include <limits>
#include <set>

#include <hashbound/fingerprint/matrix_product.hpp>

#include "fingerprint/product_screen.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

/// A product of small integers, exact in every type. a lies by columns, and b backwards.
template <class T>
struct product {
  product(std::mt19937_64& random, std::size_t largest)
      : rows(1 + random() % largest), inner(random() % largest), columns(1 + random() % largest) {
    for (T& entry : left) entry = static_cast<T>(static_cast<int>(random() % 19) - 9);
    for (T& entry : right) entry = static_cast<T>(static_cast<int>(random() % 19) - 9);
    for (std::size_t at = 0; at < result.size(); ++at) {
      for (std::size_t k = 0; k < inner; ++k)
        result[at] += a()(at / columns, k) * b()(k, at % columns);
    }
  }

  [[nodiscard]] matrix_view<T> a() const {
    return matrix_view{left.data(), inner, rows}.transposed();
  }
  [[nodiscard]] matrix_view<T> b() const {
    return {&right.back(), inner, columns, -2 * static_cast<std::ptrdiff_t>(columns), -2};
  }
  [[nodiscard]] matrix_view<T> c() const { return {result.data(), rows, columns}; }

  std::size_t rows;
  std::size_t inner;
  std::size_t columns;
  std::vector<T> left = std::vector<T>(rows * inner);
  std::vector<T> right = std::vector<T>(2 * inner * columns + 1);
  std::vector<T> result = std::vector<T>(rows * columns);
};

template <class T>
matrix_view<T> single(const T& entry) {
  return {&entry, 1, 1};
}

TEST(Product, OneWrongIntegerIsFound) {
  std::mt19937_64 random{1};
  for (std::uint64_t round = 0; round < 60; ++round) {
    product<int> m{random, 2 + 2 * round};
    const check_options options{.seed = seed{round}};
    const verdict right = is_product(m.a(), m.b(), m.c(), options);
    ASSERT_TRUE(right.value && right.error_bound > 0 && right.error_bound <= 0x1p-40);
    m.result[random() % m.result.size()] -= 6;
    ASSERT_FALSE(is_product(m.a(), m.b(), m.c(), options));
    for (const std::uint64_t prime : {2ULL, 3ULL, 5ULL, 18446744073709551557ULL}) {
      ASSERT_EQ(is_product_modulo(m.a(), m.b(), m.c(), prime, options).value, 6 % prime == 0);
    }
  }
}

TEST(Product, WrappingIsWrongAndExtremesAreRight) {
  constexpr std::int64_t least = std::numeric_limits<std::int64_t>::min();
  EXPECT_FALSE(is_product(single(1ULL << 32), single(1ULL << 32), single(0ULL)));
  EXPECT_FALSE(is_product(single(least), single(-1), single(least)));
  EXPECT_TRUE(is_product(single(least), single(-1), single(1ULL << 63)));
  // 100 products of (p + 58)^2, whose sums overflow 128 bits.
  const std::uint64_t most = ~std::uint64_t{0};
  const matrix_view row{&most, 1, 100, 0, 0};
  EXPECT_TRUE(is_product_modulo(row, row.transposed(), single(100 * 58 * 58), most - 58));
  EXPECT_THROW((void)is_product_modulo(single(1), single(1), single(1), 4), std::invalid_argument);
  EXPECT_THAT(message_of<std::invalid_argument>([&] { (void)is_product(row, row, row); }),
              HasSubstr("(1 x 100) (1 x 100) and 1 x 100"));
  EXPECT_THROW((void)row.block(0, 99, 1, 2), std::invalid_argument);
}

template <class T>
void check_tolerances(double tolerance) {
  std::mt19937_64 random{1};
  for (std::uint64_t round = 0; round < 40; ++round) {
    product<T> m{random, 2 + 4 * round};
    const auto within = [&](double limit) {
      return is_product_within(m.a(), m.b(), m.c(), limit, {.seed = seed{round}}).value;
    };
    for (const double limit : {0.0, 1e-10, tolerance}) ASSERT_TRUE(within(limit));
    for (T& entry : m.result) entry += static_cast<T>(round % 2 == 0 ? 0 : tolerance);
    ASSERT_TRUE(within(tolerance));
    T& wrong = m.result[random() % m.result.size()];
    wrong = static_cast<T>(std::floor(wrong) - 1.5 * tolerance);
    ASSERT_FALSE(within(tolerance));
    ASSERT_TRUE(within(1.5 * tolerance));
  }
}

TEST(Product, TheToleranceIsSharp) {
  check_tolerances<float>(0x1p-4);
  check_tolerances<double>(0x1p-10);
  check_tolerances<double>(0x1p-32);
}

TEST(Product, NanInfinityOverflowAndCancellationFoolNothing) {
  using limits = std::numeric_limits<double>;
  for (const double odd : {limits::quiet_NaN(), limits::infinity()}) {
    EXPECT_FALSE(is_product_within(single(odd), single(1.0), single(odd), limits::max()));
    EXPECT_FALSE(is_product_within(single(0.0), single(odd), single(0.0), 1));
    EXPECT_FALSE(is_product_within(single(1.0), single(1.0), single(odd), 1));
    EXPECT_THROW((void)is_product_within(single(1.0), single(1.0), single(1.0), odd),
                 std::invalid_argument);
  }
  EXPECT_TRUE(is_product_within(single(1.0), single(limits::max()), single(limits::max()), 0));
  EXPECT_FALSE(is_product_within(single(1e-200), single(1e-200), single(0.0), 0));
  const std::array cancelling{1e30, 1.0, -1e30};
  const std::array ones{1.0, 1.0, 1.0};
  for (const double claim : {1e9, 0.0, 0.4999, 0.5, 1.0, 1.5, 1.5001}) {
    EXPECT_EQ(
        is_product_within({cancelling.data(), 1, 3}, {ones.data(), 3, 1}, single(claim), 0.5).value,
        std::abs(claim - 1) <= 0.5)
        << claim;
  }
  EXPECT_TRUE(is_product_within(single(0x1p-537), single(-0x1p-537), single(-0x1p-1074), 0));
  // In doubles, the large column swallows the small one's error.
  const std::array b{0x1p70, 1.0};
  const std::array c{0x1p70, 2.0};
  EXPECT_FALSE(is_product_within(single(1.0), {b.data(), 1, 2}, {c.data(), 1, 2}, 0.5));
}

TEST(Product, EveryKernelGivesTheExactSums) {
  std::mt19937_64 random{1};
  for (int round = 0; round < 20; ++round) {
    const product<double> m{random, 150};
    std::vector<detail::probe_row> in(m.inner);
    for (auto& row : in) {
      for (double& value : row.values) value = static_cast<double>(random() % 9) - 4;
      for (double& size : row.extras) size = static_cast<double>(random() % 9);
    }
    for (const auto& kernel : detail::usable_probe_kernels<double>()) {
      for (const matrix_view<double> matrix : {m.a(), m.b().transposed()}) {
        std::vector<detail::probe_row> out(matrix.rows());
        kernel.run(matrix, detail::probe_mode::sizes, in.data(), out.data());
        for (std::size_t at = 0; at < out.size() * 8; ++at) {
          for (std::size_t k = 0; k < m.inner; ++k) {
            out[at / 8].values[at % 8] -= matrix(at / 8, k) * in[k].values[at % 8];
            out[at / 8].extras[at % 8] -= std::abs(matrix(at / 8, k)) * in[k].extras[at % 8];
          }
          ASSERT_TRUE(out[at / 8].values[at % 8] == 0 && out[at / 8].extras[at % 8] == 0)
              << kernel.name;
        }
      }
    }
  }
}

TEST(ProductBound, ScreensCoverTheExactResidualOnEveryKernel) {
  // Integers of 53 bits, so that every product is rounded and the exact sums fit 128 bits.
  __extension__ using exact = __int128;
  constexpr std::size_t size = 70;
  std::mt19937_64 random{1};
  const auto entries = [&random](std::uint64_t least) {
    std::vector<double> drawn(size * size);
    for (double& entry : drawn)
      entry = static_cast<double>(random() >> 11) - static_cast<double>(least);
    return drawn;
  };
  for (const std::uint64_t least : {0ULL, 1ULL << 52}) {
    const std::vector<double> a = entries(least);
    const std::vector<double> b = entries(least);
    std::vector<double> c(size * size);
    std::vector<detail::probe_row> vectors(size);
    for (auto& row : vectors) {
      row.values.fill(static_cast<double>(random() % 32 * 2) - 31);
      row.extras.fill(std::abs(row.values[0]));
    }
    std::vector<exact> residuals(size);
    for (std::size_t at = 0; at < c.size(); ++at) {
      exact sum = 0;
      for (std::size_t k = 0; k < size; ++k) {
        sum += static_cast<exact>(a[at / size * size + k]) *
               static_cast<exact>(b[k * size + at % size]);
      }
      c[at] = static_cast<double>(sum);
      residuals[at / size] +=
          (sum - static_cast<exact>(c[at])) * static_cast<exact>(vectors[at % size].values[0]);
    }
    for (const auto& kernel : detail::usable_probe_kernels<double>()) {
      const detail::product_screen<double> screen{
          {a.data(), size, size}, {b.data(), size, size}, {c.data(), size, size}, vectors, kernel};
      const std::vector<double> quick = screen.quick_bounds();
      const std::vector<double> close = screen.close_bounds();
      const bool fused = kernel.run({nullptr, 0, 0}, detail::probe_mode::sizes, nullptr, nullptr);
      for (std::size_t row = 0; row < size; ++row) {
        const double truth = std::abs(static_cast<double>(residuals[row]));
        ASSERT_GE(std::min(close[row], quick[row]), truth) << kernel.name;
        ASSERT_LT(close[row], fused ? truth + 0x1p-30 * quick[row] : quick[row] / 30)
            << kernel.name;
      }
    }
  }
}

TEST(Product, TheCallersFloatingPointModeDoesNotCount) {
  const double tiny = 1e-310;
  std::fenv_t usual{};
  std::fegetenv(&usual);
  std::fenv_t flushing = usual;
#ifdef __x86_64__
  flushing.__mxcsr |= 0x8040;
#else
  flushing.__fpcr |= 1U << 24;
#endif
  std::fesetenv(&flushing);
  const verdict outcome = is_product_within(single(tiny), single(1e300), single(0.0), 1e-12);
  const volatile double input = tiny;
  const volatile double afterwards = input * 1e300;
  std::fesetenv(&usual);
  EXPECT_FALSE(outcome);
  EXPECT_TRUE(afterwards == 0);
}

TEST(ProductBound, TheEightVectorsOfARoundAreIndependent) {
  constexpr int draws = 32 * 32 * 20;
  detail::generator draw{seed{1}, detail::stream_id::product};
  const auto rows = detail::draw_probes(draws, draw, 5);
  for (std::size_t lane = 1; lane < detail::probe_count; ++lane) {
    std::set<std::pair<double, double>> pairs;
    for (const auto& row : rows) pairs.emplace(row.values[lane - 1], row.values[lane]);
    EXPECT_EQ(pairs.size(), 32 * 32);
  }
}

template <class Test>
void count_passes(std::string_view what, const Test& passes) {
  constexpr int draws = 40'000;
  int failures = 0;
  double bound = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    const verdict outcome = passes(seed{number});
    failures += outcome ? 1 : 0;
    bound = std::max(bound, outcome.error_bound);
  }
  expect_rare(what, failures, bound, draws);
  EXPECT_GT(failures, bound * draws / 4) << what;
}

TEST(ProductBound, AWrongProductPassesAsRarelyAsPromised) {
  count_passes("Freivalds mod 3", [](const seed& source) {
    return is_product_modulo(single(1), single(1), single(2), 3, {0.05, source});
  });
  count_passes("Freivalds with primes of 10 bits", [](const seed& source) {
    const std::int64_t six_primes = 521LL * 523 * 541 * 547 * 557 * 563;
    return detail::is_integer_product(single<std::int8_t>(0), single<std::int8_t>(0),
                                      single(six_primes), {0.5, source}, 10);
  });
  count_passes("Freivalds with vectors of signs", [](const seed& source) {
    const std::array b{0.0, 0.0};
    const std::array c{1.001, -1.001};
    return is_product_within(single(0.0), {b.data(), 1, 2}, {c.data(), 1, 2}, 1, {0.01, source});
  });
  // One round passes about 1 in 12 of these, so a second that drew the same would show.
  int passes = 0;
  for (std::uint64_t number = 0; number < 20'000; ++number) {
    const std::int64_t six_primes = 521LL * 523 * 541 * 547 * 557 * 563;
    passes += detail::is_integer_product(single<std::int8_t>(0), single<std::int8_t>(0),
                                         single(six_primes), {1e-3, seed{number}}, 10)
                  ? 1
                  : 0;
  }
  expect_rare("Freivalds with several primes of 10 bits", passes, 1e-3, 20'000);
}

}  // namespace
}  // namespace hashbound::test
