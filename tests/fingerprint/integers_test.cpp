#include <charconv>
#include <limits>
#include <map>

#include <hashbound/fingerprint/big_integer_hash.hpp>
#include <hashbound/fingerprint/polynomial_identity.hpp>
#include <hashbound/fingerprint/prime.hpp>
#include <hashbound/fingerprint/rolling_hash.hpp>
#include <hashbound/fingerprint/trees.hpp>

#include "support/counting.hpp"
#include "support/support.hpp"

struct hashbound::detail::big_integer_hash_access {
  static big_integer_hash with_primes_of(unsigned bits, const seed& source) {
    return {source, bits};
  }
};

namespace hashbound::test {
namespace {

using point = std::span<const residue>;
__extension__ using int128 = __int128;

residue zero(point x) { return x[0] * 0; }

TEST(Residue, AgreesWithWideIntegers) {
  using limits = std::numeric_limits<std::int64_t>;
  const std::vector<std::int64_t> values{0, 1, -1, 12, -91, limits::min(), limits::max()};
  for (const std::uint64_t p : {2ULL, 7ULL, 18446744073709551557ULL}) {
    const auto reduced = [p](int128 n) { return static_cast<std::uint64_t>((n % p + p) % p); };
    for (const std::int64_t a : values) {
      for (const std::int64_t b : values) {
        const residue x{a, p};
        ASSERT_EQ((x + b).value(), reduced(int128{a} + b));
        ASSERT_EQ((b - x).value(), reduced(int128{b} - a));
        ASSERT_EQ((x * residue{b, p}).value(), reduced(int128{a} * b));
        ASSERT_TRUE(x == 0 || b / x * a == b);
      }
    }
    EXPECT_THROW((residue{1, p} / 0), std::invalid_argument);
    EXPECT_THROW((residue{1, p} + residue{1, 3}), std::invalid_argument);
  }
  EXPECT_EQ(residue(~0ULL, 10).value(), 5);
  EXPECT_THROW(residue(0, 1), std::invalid_argument);
}

TEST(PrimeBound, AgreesWithASieveAndHasEnoughPrimesInEachRange) {
  std::vector<bool> composite(1 << 17);
  std::map<unsigned, double> count_by_bits;
  for (std::size_t n = 2; n < composite.size(); ++n) {
    ASSERT_EQ(is_prime(n), !composite[n]) << n;
    for (std::size_t multiple = 2 * n; multiple < composite.size(); multiple += n) {
      composite[multiple] = true;
    }
    count_by_bits[static_cast<unsigned>(std::bit_width(n))] += composite[n] ? 0 : 1;
  }
  for (unsigned bits = 6; bits <= 17; ++bits) {
    EXPECT_GE(detail::divisor_bound(bits, bits), 1 / count_by_bits[bits]);
  }
  // The last three pass Miller-Rabin for the first 4, 8 and 11 bases.
  for (const std::uint64_t n :
       {0ULL, 1ULL, ~0ULL, 3215031751ULL, 341550071728321ULL, 3825123056546413051ULL}) {
    EXPECT_FALSE(is_prime(n)) << n;
  }
  EXPECT_TRUE(is_prime(18446744073709551557ULL));
}

TEST(PrimeBound, EachPrimeIsEquallyLikely) {
  std::map<std::uint64_t, int> seen;
  constexpr int draws = 26'000;
  for (std::uint64_t number = 0; number < draws; ++number) ++seen[random_prime(7, seed{number})];
  EXPECT_EQ(seen.size(), 13);
  expect_rare("127, after the longest gap", seen.at(127), 1.0 / 13, draws);
  for (const auto& [prime, count] : seen) EXPECT_NEAR(count, 2000, 250) << prime;
  for (unsigned bits = 2; bits <= 64; ++bits) ASSERT_EQ(std::bit_width(random_prime(bits)), bits);
  EXPECT_THROW((void)random_prime(1), std::invalid_argument);
  EXPECT_THROW((void)random_prime(65), std::invalid_argument);
}

TEST(BigIntegerHash, DigitsLimbsAndArithmeticAgree) {
  const big_integer_hash hash{seed{1}};
  std::mt19937_64 random{1};
  for (unsigned base = 2; base <= 36; ++base) {
    const std::array<std::uint64_t, 2> factors{random(), random()};
    detail::uint128 product = detail::multiply_wide(factors[0], factors[1]);
    const std::array limbs{detail::low_half(product), detail::high_half(product)};
    std::string digits;
    for (; product != 0; product /= base) {
      const auto digit = static_cast<char>(product % base);
      digits.insert(0, 1,
                    static_cast<char>(digit < 10 ? '0' + digit : "aA"[random() % 2] + digit - 10));
    }
    const integer_fingerprint expected = hash(factors[0]) * hash(factors[1]);
    ASSERT_TRUE(hash.from_limbs(limbs).same(expected));
    ASSERT_TRUE(hash.from_digits("+00" + digits, base).same(expected));
    ASSERT_TRUE((hash.from_digits('-' + digits, base) + expected).same(hash.from_limbs({})));
    ASSERT_FALSE(hash.from_digits(digits, base).same(expected + hash(-1)));
  }
  // 99...9 squared is 99...9800...01.
  const auto nines = hash.from_digits(std::string(100'000, '9'));
  const std::string square = std::string(99'999, '9') + '8' + std::string(99'999, '0') + '1';
  const verdict same = (nines * nines).same(hash.from_digits(square));
  EXPECT_TRUE(same);
  EXPECT_GT(same.error_bound, 0);
  EXPECT_LT(same.error_bound, 0x1p-80);
}

TEST(BigIntegerHash, RefusesBadDigitsAndOwnsUpToHugeNumbers) {
  const big_integer_hash hash{seed{1}};
  for (const char* digits : {"", "-", "1 ", "1.0", "0x1", "--1", "\xc1", "@"}) {
    EXPECT_THROW((void)hash.from_digits(digits, 16), std::invalid_argument) << digits;
  }
  EXPECT_THAT(message_of<std::invalid_argument>([&] { (void)hash.from_digits("12a"); }),
              HasSubstr("\"a\" at index 2"));
  EXPECT_THROW((void)hash.from_digits("0", 1), std::invalid_argument);
  EXPECT_THROW((void)hash(1).same(big_integer_hash{seed{2}}(1)), std::invalid_argument);
  integer_fingerprint tower = hash(std::uint64_t{3});
  for (int squarings = 1; squarings < 2000; ++squarings) {
    tower *= tower;
    if (squarings == 36) {
      EXPECT_LT(tower.same(tower).error_bound, 0x1p-40);
    }  // 2^42 bits
  }
  EXPECT_EQ(tower.same(tower).error_bound, 1);
}

TEST(IntegerHashBound, AProductOfManyPrimesPassesForZeroAsRarelyAsPromised) {
  constexpr int draws = 20'000;
  int failures = 0;
  double bound = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    const big_integer_hash hash = detail::big_integer_hash_access::with_primes_of(8, seed{number});
    const verdict same = hash(131ULL * 137 * 139 * 149 * 151 * 157 * 163 * 167).same(hash(0));
    failures += same ? 1 : 0;
    bound = std::max(bound, same.error_bound);
  }
  expect_rare("two primes of 8 bits", failures, bound, draws);
  EXPECT_GT(failures, bound * draws / 4);
}

TEST(Polynomials, AgreeWithTheirCoefficients) {
  std::mt19937_64 random{1};
  for (std::uint64_t round = 0; round < 500; ++round) {
    std::array<int, 7> c{};
    for (int& coefficient : c) coefficient = static_cast<int>(random() % 3) - 1;
    const auto product = [&c](point x) {
      return (c[0] * x[0] + c[1] * x[1]) * (c[2] * x[0] + c[3] * x[1]);
    };
    const auto sum = [&c](point x) {
      return c[4] * x[0].pow(2) + c[5] * x[0] * x[1] + c[6] * x[1].pow(2);
    };
    const verdict same =
        same_polynomial(product, sum, {2, 2, round % 2 * 5}, {.seed = seed{round}});
    ASSERT_EQ(same.value,
              c[0] * c[2] == c[4] && c[0] * c[3] + c[1] * c[2] == c[5] && c[1] * c[3] == c[6]);
    ASSERT_LE(same.error_bound, 0x1p-40);
  }
}

TEST(Polynomials, NoFixedPrimeHidesADifference) {
  const auto multiple = [](point x) { return x[0] * ((1ULL << 61) - 1) * 18446744073709551557ULL; };
  EXPECT_FALSE(same_polynomial(multiple, zero, {1, 1}));
  EXPECT_TRUE(same_polynomial(multiple, zero, {1, 1, (1ULL << 61) - 1}));
  const double least = same_polynomial(zero, zero, {1, 9}, {.delta = 1e-320}).error_bound;
  EXPECT_TRUE(least > 0 && least <= 1e-320);
  for (const polynomial_limits limits :
       {polynomial_limits{0, 1}, {1, 1, 15}, {1, 7, 7}, {1, ~0ULL}}) {
    EXPECT_THROW((void)same_polynomial(zero, zero, limits), std::invalid_argument);
  }
  for (const double delta : {0.0, 1.0, std::numeric_limits<double>::quiet_NaN()}) {
    EXPECT_THROW((void)same_polynomial(zero, zero, {1, 1}, {delta}), std::invalid_argument);
  }
}

TEST(PolynomialsBound, ManyRootsAndManyDivisorsPassAsRarelyAsPromised) {
  const auto rooted = [](point x) { return 131 * 137 * x[0] * (x[0] - 1) * (x[1] - 2); };
  constexpr int draws = 20'000;
  for (const std::uint64_t modulus : {0U, 11U}) {
    int failures = 0;
    double bound = 0;
    for (std::uint64_t number = 0; number < draws; ++number) {
      const verdict same =
          detail::same_polynomial(rooted, zero, {2, 3, modulus, 16}, {0.1, seed{number}}, 8);
      failures += same ? 1 : 0;
      bound = std::max(bound, same.error_bound);
    }
    expect_rare("identity mod " + std::to_string(modulus), failures, bound, draws);
    EXPECT_GT(failures, 0);
  }
}

TEST(Fingerprints, ReportTheBoundsThatTheDocsDerive) {
  const rolling_hash rolling;
  EXPECT_NEAR(rolling_hash::same(rolling("abcde"), rolling("abcde")).error_bound * 0x1p127, 4,
              0.01);
  const std::vector path{-1, 0, 1, 2};
  const auto expect_tree_bound = [](double bound, double nodes) {
    EXPECT_GT(bound * 0x1p128, nodes * nodes / 2);
    EXPECT_LE(bound * 0x1p128, nodes * nodes);
  };
  expect_tree_bound(subtree_classes(path).error_bound, 4);
  expect_tree_bound(same_rooted_tree(path, path).error_bound, 8);
  expect_tree_bound(same_tree({{0, 1}, {1, 2}}, {{0, 1}, {1, 2}}).error_bound, 6);
  // A number of b bits can have b / 63 prime factors of 64 bits, among fewer than 2^58.
  const auto large = big_integer_hash{}.from_limbs(std::vector<std::uint64_t>(6300, 1));
  EXPECT_GE(large.same(large).error_bound, std::pow(6400 * 0x1p-58, 2));
  EXPECT_GE((large * large).same(large * large).error_bound, std::pow(12800 * 0x1p-58, 2));
}

}  // namespace
}  // namespace hashbound::test
