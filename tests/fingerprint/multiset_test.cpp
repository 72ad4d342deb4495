#include <algorithm>
#include <map>

#include <hashbound/fingerprint/multiset_fingerprint.hpp>

#include "fingerprint/difference_sketch.hpp"
#include "support/counting.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

using detail::difference_sketch;

multiset_fingerprint of_strings(const std::vector<std::string>& strings) {
  multiset_fingerprint print{seed{1}};
  for (const std::string& text : strings) print.add(text);
  return print;
}

multiset_fingerprint of_records(const std::vector<std::vector<std::string_view>>& records) {
  multiset_fingerprint print{seed{1}};
  for (const auto& fields : records) print.add_record(fields);
  return print;
}

TEST(Multiset, AgreesWithSorting) {
  std::mt19937_64 random{1};
  for (std::size_t round = 0; round < 1000; ++round) {
    std::array<std::vector<std::string>, 2> sides;
    for (auto& side : sides) {
      while (side.size() < round % 5) side.emplace_back(random() % 3 * 200, '\0');
    }
    const verdict same = of_strings(sides[0]).same(of_strings(sides[1]));
    for (auto& side : sides) std::ranges::sort(side);
    ASSERT_EQ(same.value, sides[0] == sides[1]);
    ASSERT_EQ(same.error_bound, same ? static_cast<double>(round % 5) * 0x1p-119 : 0);
  }
}

TEST(Multiset, TellsApartWhatSumsAndXorsConfuse) {
  EXPECT_FALSE(of_strings({"a", "a", "b"}).same(of_strings({"b", "c", "c"})));
  EXPECT_FALSE(of_strings({"1,a", "2,b"}).same(of_strings({"1,b", "2,a"})));
  EXPECT_FALSE(of_records({{"1", "a"}, {"2", "b"}}).same(of_records({{"1", "b"}, {"2", "a"}})));
  EXPECT_FALSE(of_records({{"ab", "c"}}).same(of_records({{"a", "bc"}})));
  EXPECT_FALSE(of_records({{"a", ""}}).same(of_records({{"a"}})));
  EXPECT_FALSE(of_records({{"a"}}).same(of_strings({"\1a"})));
  multiset_fingerprint numbers{seed{1}};
  multiset_fingerprint others{seed{1}};
  for (const std::uint64_t number : {0U, 3U}) numbers.add(number);
  for (const std::uint64_t number : {1U, 2U}) others.add(number);
  EXPECT_FALSE(numbers.same(others));
}

TEST(Multiset, MergesAndRemovesThroughDigests) {
  auto print = multiset_fingerprint::from_digest(of_strings({"a", "b"}).digest() + "\n");
  auto extra = of_records({{"x", "y"}});
  extra.add(7);
  extra.add("c");
  extra.add("d");
  extra.remove("d");
  print.merge(extra);
  print.remove_record({"x", "y"});
  print.remove(7);
  print.remove("a");
  EXPECT_TRUE(print.same(of_strings({"c", "b"})));
  EXPECT_EQ(print.digest(), of_strings({"c", "b"}).digest());
  print.merge(print);
  EXPECT_EQ(print.digest(), of_strings({"b", "b", "c", "c"}).digest());
  EXPECT_THROW(of_strings({}).remove("a"), std::invalid_argument);
}

TEST(Multiset, RefusesOtherSeedsAndDamagedDigests) {
  multiset_fingerprint other{seed{{1, 2, 3, ~0ULL}}};
  other.add("a");
  EXPECT_TRUE(multiset_fingerprint::from_digest(other.digest()).same(other));
  EXPECT_THAT(message_of<std::invalid_argument>([&] { (void)other.same(of_strings({"a"})); }),
              HasSubstr("different seeds"));
  EXPECT_THROW(other.merge(of_strings({})), std::invalid_argument);
  const auto refusal = [](const std::string& text) {
    return message_of<format_error>([&] { (void)multiset_fingerprint::from_digest(text); });
  };
  const std::string digest = of_strings({"a"}).digest();
  for (std::size_t at = 0; at < digest.size(); ++at) {
    ASSERT_THAT(refusal(digest.substr(0, at)), HasSubstr("digest"));
    for (const char typo : std::string_view{"0123456789abcdef:G"}) {
      if (typo == digest[at]) continue;
      ASSERT_THAT(refusal(std::string{digest}.replace(at, 1, 1, typo)), HasSubstr("digest"));
    }
  }
  EXPECT_THAT(refusal("hbm2:new"), HasSubstr("newer release"));
}

TEST(MultisetBound, SmallFieldsFailAsRarelyAsTheDegreeSays) {
  using product = detail::multiset_product<detail::mersenne_field<7>>;
  constexpr int draws = 50'000;
  int collisions = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    detail::generator draw{seed{number}, detail::stream_id::multiset_points};
    const std::uint64_t drawn = product::draw_point(draw);
    product a;
    product b;
    for (const std::uint64_t element : {63U, 63U, 1U}) a.add(drawn + element);
    for (const std::uint64_t element : {1U, 2U, 30U}) b.add(drawn + element);
    ASSERT_NE(a.numerator, 0);
    collisions += a == b ? 1 : 0;
  }
  expect_rare("multisets of 3 mod 127", collisions, 3.0 / product::largest, draws);
  EXPECT_GT(collisions, 0);
}

// The parts are chosen from the numbers, as a diff's are, and leave a difference with many roots.
TEST(MultisetBound, TheRestsOfTwoMultisetsAreConfusedAsRarelyAsTheDegreeSays) {
  using product = detail::multiset_product<detail::mersenne_field<7>>;
  constexpr int draws = 50'000;
  int collisions = 0;
  for (std::uint64_t number = 0; number < draws; ++number) {
    detail::generator draw{seed{number}, detail::stream_id::multiset_points};
    const std::uint64_t drawn = product::draw_point(draw);
    const auto of = [drawn](std::initializer_list<std::uint64_t> elements) {
      product all;
      for (const std::uint64_t element : elements) all.add(drawn + element);
      return all;
    };
    const std::array wholes{of({63, 63, 1, 5, 5}), of({1, 2, 30, 9})};
    ASSERT_TRUE(have_same_rest(wholes, {of({63, 63, 5, 5}), of({2, 30, 9})}));
    ASSERT_FALSE(have_same_rest(wholes, {of({63, 63, 5}), of({2, 30, 9})}));
    collisions += have_same_rest(wholes, {of({5, 5}), of({9})}) ? 1 : 0;
  }
  expect_rare("rests of 3 mod 127", collisions, 3.0 / product::largest, draws);
  EXPECT_GT(collisions, 0);
}

difference_sketch::outcome sketch_of(std::size_t count, const difference_sketch::layout& shape,
                                     std::map<std::uint64_t, std::int64_t>& truth) {
  std::mt19937_64 random{count};
  std::array sides{difference_sketch{shape}, difference_sketch{shape}};
  for (std::size_t at = 0; at < count + 3000; ++at) {
    const std::uint64_t id = random();
    for (auto& side : sides) side.add({&id, 1});
    for (std::size_t copy = 0; at < count && copy <= at % 3; ++copy) {
      sides[at % 2].add({&id, 1});
      truth[id] += at % 2 == 0 ? 1 : -1;
    }
  }
  return std::move(sides[0]).subtract(sides[1]);
}

TEST(DifferenceSketch, FindsAllOfFewAndEnoughOfMany) {
  for (const std::size_t count : {0U, 1U, 20U, 900U, 5000U, 100'000U}) {
    std::map<std::uint64_t, std::int64_t> truth;
    const auto first = sketch_of(count, {}, truth);
    EXPECT_EQ(first.complete, count <= 900);
    EXPECT_GE(first.found.size(), std::min<std::size_t>(count, 500));
    EXPECT_NEAR(first.estimate, static_cast<double>(count), static_cast<double>(count) / 5);
    truth.clear();
    const auto second =
        sketch_of(count, difference_sketch::layout_for(8000, first.estimate, 1), truth);
    EXPECT_EQ(second.complete, count <= 8000);
    EXPECT_GE(second.found.size(), std::min<std::size_t>(count, 8000));
    for (const auto* each : {&first, &second}) {
      for (const auto& [id, surplus] : each->found) ASSERT_EQ(surplus, truth[id]);
    }
  }
}

TEST(DifferenceSketch, AFullLevelStillTellsHowManyIdsItHolds) {
  std::map<std::uint64_t, std::int64_t> truth;
  const auto found = sketch_of(30'000, {.width = 1000, .levels = 1}, truth);
  EXPECT_FALSE(found.complete);
  // The surpluses are 1, 2 and 3 in turn.
  EXPECT_NEAR(found.squares, 10'000 * (1 + 4 + 9), 14'000);
}

}  // namespace
}  // namespace hashbound::test
