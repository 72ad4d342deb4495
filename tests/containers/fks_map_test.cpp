#include <hashbound/containers/fks_map.hpp>

#include <cmath>
#include <map>
#include <numeric>

#include "containers/probes.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

using word = std::uint64_t;

std::vector<std::pair<word, word>> multiples(word stride, word count) {
  std::vector<std::pair<word, word>> pairs;
  pairs.reserve(count);
  for (word number = 0; number < count; ++number) pairs.emplace_back(number * stride, number);
  return pairs;
}

TEST(FksMap, AgreesWithItsInputAtEverySize) {
  std::map<std::string, int> model;
  for (int size = 0; size <= 300; ++size) {
    const fks_map m{model, seed{static_cast<word>(size)}};
    ASSERT_TRUE(std::ranges::equal(m, model));
    for (int number = 0; number < size + 50; ++number) {
      const std::string key(static_cast<std::size_t>(number), '\0');
      const auto found = m.find(std::string_view{key});
      ASSERT_EQ(found == m.end() ? -1 : found->second, number < size ? number : -1);
    }
    model.emplace(std::string(model.size(), '\0'), size);
  }
}

TEST(FksMap, ValuesChangeAndMapsCopyAndMove) {
  fks_map<std::string, int> m{{"a", 1}, {"b", 2}};
  fks_map<std::string, int> other;
  EXPECT_FALSE(other.contains(""));
  other = m;
  m.at("a") = 5;
  EXPECT_EQ(other.at("a"), 1);
  other = std::move(m);
  EXPECT_EQ(other.at("a"), 5);
  EXPECT_EQ(m.count("a"), 0);  // NOLINT(bugprone-use-after-move): it is left empty.
  EXPECT_THROW(other.at("c"), std::out_of_range);
}

TEST(FksMap, NamesTheFirstRepeat) {
  auto pairs = multiples(3, 1000);
  pairs.resize(100'000, {21, 0});  // Enough that no first level could have under 4n slots.
  pairs[900].first = 30;
  try {
    const fks_map m{pairs};
    FAIL() << "nothing was thrown";
  } catch (const duplicate_key_error& repeat) {
    EXPECT_EQ(std::tuple(repeat.key(), repeat.first_position(), repeat.second_position()),
              std::tuple("30", 10, 900));
  }
}

TEST(FksMap, DoesNotMistakeEqualHashValuesForARepeat) {
  struct constant {
    std::size_t operator()(word /*key*/) const { return 7; }
  };
  EXPECT_THAT(message_of([] { fks_map<word, word, constant>{multiples(1, 2)}; }),
              HasSubstr("equal hash values"));
}

/// The mean for all second-level buckets of n keys, under ideal hashes.
double ideal_failed_tries(double keys) {
  double sum = 0;
  double buckets = keys * std::pow(1 - 1 / keys, keys);  // The mean number with `size` keys.
  for (int size = 1; size <= keys; ++size) {
    buckets *= (keys - size + 1) / size / (keys - 1);
    double success = 1;
    for (int placed = 0; placed < size; ++placed) success *= 1 - placed / std::pow(size, 2);
    sum += buckets * (1 / success - 1);
  }
  return sum;
}

TEST(FksBound, SpaceTriesAndComparisons) {
  constexpr int draws = 3000;
  for (const word size : {8U, 100U}) {
    std::size_t failed_tries = 0;
    double slots = 0;
    for (word number = 0; number < draws; ++number) {
      const word stride = hostile_strides[number % hostile_strides.size()];
      const fks_map<word, word, hash<word>, counting_equal> m{multiples(stride, size),
                                                              seed{number}};
      ASSERT_GT(m.shape().load, 0.25);
      failed_tries += m.shape().rebuilds;
      slots += static_cast<double>(size) / m.shape().load;
      counting_equal::calls = 0;
      ASSERT_EQ(m.at(stride * (number % size)), number % size);
      ASSERT_EQ(counting_equal::calls, 1);
    }
    const auto keys = static_cast<double>(size);
    EXPECT_LT(slots / draws, 2 * keys);
    // Their mean is 2n - 1, and their variance 2n at most.
    EXPECT_NEAR(slots / draws, 2 * keys - 1, 5 * std::sqrt(2 * keys / draws));
    // The proof allows one for the first level and for each bucket of two keys or more. Buckets
    // fail independently here, and with a variance of less than twice the mean.
    const double ideal = draws * ideal_failed_tries(keys);
    EXPECT_NEAR(static_cast<double>(failed_tries), ideal, 5 * std::sqrt(2 * ideal));
  }
}

TEST(FksBound, AFirstFunctionFailsLessThanAThirdOfTheTime) {
  constexpr int draws = 10'000;
  std::vector<word> digests(64);
  std::iota(digests.begin(), digests.end(), 0);
  detail::generator draw{seed{1}, detail::stream_id::container};
  int failures = 0;
  for (int number = 0; number < draws; ++number) {
    failures += detail::fks_index{}.try_build(digests, draw, [](word, word) {}) ? 0 : 1;
  }
  expect_rare("first levels of 4n slots or more", failures, 1.0 / 3, draws);
  EXPECT_GT(failures, 0);
}

}  // namespace
}  // namespace hashbound::test
