#include <hashbound/hash/hash.hpp>

#include <array>
#include <list>
#include <map>
#include <memory_resource>
#include <set>
#include <unordered_map>
#include <unordered_set>

#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

using detail::uint128;
using namespace std::string_literals;

struct employee {
  friend auto hash_fields(const employee& self) { return std::tie(self.name, self.number); }
  friend bool operator==(const employee& a, const employee& b) {
    return hash_fields(a) == hash_fields(b);
  }

  std::string name;
  int number;
  int visits;
};

template <class T>
void expect_all_differ(const std::vector<T>& values) {
  const hash<T> function{seed{1}};
  std::set<std::size_t> seen;
  for (const T& value : values) EXPECT_TRUE(seen.insert(function(value)).second) << seen.size();
}

TEST(Hash, TellsApartWhatLooksAlike) {
  enum class colour : std::uint8_t { red, green };
  const std::array<int, 2> cells{};
  expect_all_differ<int>({0, 1, -1});
  expect_all_differ<colour>({colour::red, colour::green});
  expect_all_differ<const int*>({nullptr, cells.data(), &cells[1]});
  expect_all_differ<float>({0, 1, -1, 1e-45F});
  expect_all_differ<long double>({0, 1, -1, 2, 1 + 0x1p-60L});
  expect_all_differ<uint128>({0, 1, uint128{1} << 64});
  expect_all_differ<std::u16string>({u"", u"a", u"\u0161", u"aa"});
  expect_all_differ<std::pair<int, int>>({{0, 0}, {1, 1}, {1, 2}, {2, 1}});
  expect_all_differ<std::tuple<std::string, std::string>>({{"ab", "c"}, {"a", "bc"}, {"", "abc"}});
  expect_all_differ<std::list<int>>({{}, {0}, {0, 0}, {1}, {0, 1}, {1, 0}});
  expect_all_differ<std::vector<std::vector<int>>>(
      {{}, {{}}, {{}, {}}, {{0}}, {{0}, {}}, {{}, {0}}});
  expect_all_differ<std::vector<bool>>({{}, {false}, {true}, {false, false}});
  expect_all_differ<std::map<int, int>>({{}, {{1, 2}}, {{2, 1}}});
  expect_all_differ<std::optional<int>>({std::nullopt, 0, 1});
  expect_all_differ<std::variant<int, long>>({0, 0L, 1});
  expect_all_differ<std::chrono::seconds>({std::chrono::seconds{1}, std::chrono::seconds{2}});
  expect_all_differ<std::filesystem::path>({"a", "a/b"});
  expect_all_differ<employee>({{"a", 1, 0}, {"a", 2, 0}, {"b", 1, 0}});
}

TEST(Hash, EveryByteAndTheSizeOfAStringCount) {
  std::vector<std::string> texts;
  for (std::size_t size = 0; size <= 130; ++size) {
    texts.emplace_back(size, '\0');
    for (std::size_t at = 0; at < size; ++at) texts.emplace_back(size, '\0')[at] = '\x80';
  }
  expect_all_differ(texts);
}

TEST(Hash, EqualValuesAgree) {
  EXPECT_EQ(hash<double>{}(0.0), hash<double>{}(-0.0));
  EXPECT_EQ(hash<long double>{}(0.0L), hash<long double>{}(-0.0L));
  EXPECT_EQ(hash<std::vector<float>>{}({1, 0.0F}), hash<std::vector<float>>{}({1, -0.0F}));
  EXPECT_EQ(hash<std::string>{}("text"s), hash<std::string>{}("text"));
  EXPECT_EQ(hash<std::string>{seed{3}}("text"), hash<std::string_view>{seed{3}}("text"));
  EXPECT_NE(hash<std::string>{seed{3}}("text"), hash<std::string>{seed{4}}("text"));
  EXPECT_EQ(hash<employee>{}({"a", 1, 5}), hash<employee>{}({"a", 1, 6}));
}

struct branch {
  branch(std::vector<branch> given) : twigs(std::move(given)) {}
  friend auto hash_fields(const branch& self) { return std::tie(self.twigs); }

  std::vector<branch> twigs;
};

TEST(Hash, AFieldThatConvertsToItsOwnerIsNotTakenForIt) {
  const branch leaf{std::vector<branch>{}};
  expect_all_differ<branch>({leaf, std::vector<branch>(1, leaf), std::vector<branch>(2, leaf)});
}

TEST(Hash, WorksInStandardContainers) {
  std::unordered_map<std::string, int, hash<std::string>, std::equal_to<>> ages{{"Ada", 36}};
  EXPECT_EQ(ages.find(std::string_view{"Ada"})->second, 36);
  const std::unordered_set<employee, hash<employee>> staff{{"a", 1, 0}, {"a", 1, 1}, {"b", 1, 0}};
  EXPECT_EQ(staff.size(), 2);
}

constexpr uint128 mersenne_127 = (uint128{1} << 127) - 1;

TEST(Hash, ThePolynomialAgreesWithSchoolArithmetic) {
  std::mt19937_64 random{1};
  for (int trial = 0; trial < 200; ++trial) {
    // All ones keep the unreduced sum as large as it can be.
    const auto word = [&] { return trial % 2 == 0 ? ~std::uint64_t{0} - random() % 3 : random(); };
    detail::digest_key key{};
    key.point = word() >> 1;
    detail::word_polynomial polynomial{key};
    uint128 expected = 0;
    for (int step = 0; step < 50; ++step) {
      const std::uint64_t coefficient = word();
      polynomial.add(coefficient);
      uint128 power = std::exchange(expected, coefficient);
      for (std::uint64_t x = key.point; x != 0; x /= 2, power = power * 2 % mersenne_127) {
        expected = (expected + power * (x % 2)) % mersenne_127;
      }
      ASSERT_TRUE(polynomial.sum() % mersenne_127 == expected);
    }
  }
}

/// With the point drawn from 64 values, the bound of n words is (n - 1) / 64. Returns how many
/// points make the two values collide.
template <class T>
int colliding_points(const T& a, const T& b) {
  detail::generator draw{seed{1}, detail::stream_id::value_hash};
  auto key = detail::digest_key::drawn(draw);
  int collisions = 0;
  for (key.point = 0; key.point < 64; ++key.point) {
    const detail::digester<T> digester{key};
    collisions += digester.digest(a) == digester.digest(b) ? 1 : 0;
  }
  return collisions;
}

TEST(ValueHashBound, ThePolynomialHasNoMoreRootsThanItsDegree) {
  // The difference is (x - 1)(x - 2)(x - 3), so the bound is tight.
  using four = std::tuple<int, int, int, int>;
  EXPECT_EQ(colliding_points(four{1, 0, 11, 0}, four{0, 6, 0, 6}), 3);
  EXPECT_EQ(colliding_points<std::list<int>>({0}, {0, 0}), 0);
  const std::string a(32, 'a');
  const std::string b(32, 'b');
  EXPECT_EQ(colliding_points<std::tuple<std::string>>({a + b}, {b + a}), 2);  // At 0 and 1.
}

TEST(ValueHashBound, EachParameterTakesAllItsValues) {
  using words = std::array<std::uint64_t, 8>;
  detail::generator draw{seed{1}, detail::stream_id::value_hash};
  const auto first = std::bit_cast<words>(detail::digest_key::drawn(draw));
  words varying{};
  for (int round = 0; round < 64; ++round) {
    const auto next = std::bit_cast<words>(detail::digest_key::drawn(draw));
    for (std::size_t at = 0; at < next.size(); ++at) varying[at] |= next[at] ^ first[at];
  }
  constexpr std::uint64_t all = ~std::uint64_t{0};
  EXPECT_EQ(varying, (words{all, all, all - 1, all, all, all / 2, all - 1, all}));
  EXPECT_EQ(first[2] & first[6] & 1, 1);
}

TEST(Hash, AVectorOfBoolsCountsItsSizeWhateverItsAllocator) {
  const hash<std::pmr::vector<bool>> function{seed{1}};
  EXPECT_NE(function({false}), function({false, false}));
}

/// Counts the seeds under which the values that values_of(seed) gives agree in their top six bits,
/// and in some remainders. Returns the first count.
template <class ValuesOf>
int expect_bits_differ(const std::string& what, const ValuesOf& values_of) {
  constexpr int trials = 30'000;
  constexpr std::array<std::uint64_t, 4> moduli{2, 10, 64, 257};
  int top = 0;
  std::array<int, moduli.size()> low{};
  for (std::uint64_t number = 0; number < trials; ++number) {
    const auto [a, b] = values_of(seed{number});
    top += (a ^ b) >> 58 == 0 ? 1 : 0;
    for (std::size_t at = 0; at < low.size(); ++at)
      low[at] += a % moduli[at] == b % moduli[at] ? 1 : 0;
  }
  expect_rare(what + ", top 6 bits", top, 0x1p-5, trials);
  for (std::size_t at = 0; at < low.size(); ++at) {
    expect_rare(what + ", mod " + std::to_string(moduli[at]), low[at],
                1 / static_cast<double>(moduli[at]) + 0x1p-30, trials);
  }
  return top;
}

template <class T>
void expect_bits_differ(const char* what, const T& a, const T& b) {
  const int top = expect_bits_differ(what, [&](const seed& source) {
    const hash<T> function{source};
    return std::pair{function(a), function(b)};
  });
  EXPECT_GT(top, 0) << what;
}

TEST(ValueHashBound, HoldsForTheTopBitsAndForRemainders) {
  expect_bits_differ<std::uint64_t>("neighbours", 0, 1);
  expect_bits_differ<std::uint64_t>("a high bit", 0, std::uint64_t{1} << 40);
  expect_bits_differ<std::string>("0 and 32 zeros", "", std::string(32, '\0'));
  expect_bits_differ<std::string>("1 and 33 zeros", {'\0'}, std::string(33, '\0'));
  expect_bits_differ<std::string>("the last bit", "item/100", "item/10\xb0");
  expect_bits_differ<std::pair<int, int>>("swapped", {1, 2}, {2, 1});
}

// The fixed mixer would hide a fault in the steps that the proof is about, so these words skip it.
TEST(ValueHashBound, HoldsForTheWorstWordsThatTheMixerCanGive) {
  const auto count = [](const char* what, std::uint64_t a, std::uint64_t b) {
    return expect_bits_differ(what, [=](const seed& source) {
      const detail::finisher finish = detail::value_key{source}.finish;
      return std::pair{finish.randomised(a), finish.randomised(b)};
    });
  };
  EXPECT_EQ(count("the top bit", 0, std::uint64_t{1} << 63), 0);
  count("bit 32", 5, 5 + (std::uint64_t{1} << 32));
  // This pair reaches the bound of the top bits, 938 here, which is twice an ideal hash's rate.
  EXPECT_GT(count("the worst pair", std::uint64_t{1} << 56, std::uint64_t{3} << 56), 800);
}

}  // namespace
}  // namespace hashbound::test
