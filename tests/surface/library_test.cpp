// A program written against release 0.1.0, with a use of each public name. A later release may add
// to this file. A line that has to change shows a broken promise.

#include <array>
#include <compare>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include <gtest/gtest.h>
#include <hashbound/hashbound.hpp>

namespace {

namespace hb = hashbound;
using namespace std::string_view_literals;

constexpr hb::seed fixed{7};
constexpr hb::check_options careful{.delta = 1e-9, .seed = fixed};

std::filesystem::path fresh_path() {
  return testing::TempDir() + "surface-" + std::to_string(hb::seed::random().words()[0]);
}

TEST(Surface, SeedsResiduesAndViews) {
  EXPECT_EQ(hb::seed{fixed.words()}, fixed);
  hb::residue x{-1, 7};
  EXPECT_EQ(x.value() + x.modulus(), 13U);
  EXPECT_TRUE((-x + 2 * x - x / 3 + 1) * 3 == 1 && x.pow(2) == hb::residue(1, 7));
  EXPECT_TRUE((((x += 3) -= x.pow(0)) *= 6) / (x /= 1) == 1);
  const std::array cells{1, 2, 3, 4, 5, 6};
  const hb::matrix_view<int> wide{cells.data(), 2, 3};
  EXPECT_EQ(wide.transposed().block(1, 1, 2, 1)(1, 0), 6);
  EXPECT_EQ((hb::matrix_view{cells.data(), wide.columns(), wide.rows(), 1, 3}(0, 1)), 4);
}

TEST(Surface, Errors) {
  try {
    static_cast<void>(hb::dictionary::open(fresh_path()));
    ADD_FAILURE();
  } catch (const hb::io_error& failure) {
    EXPECT_EQ(failure.code(), std::errc::no_such_file_or_directory);
  }
  try {
    static_cast<void>(hb::perfect_hash::build(std::array{"a"sv, "b"sv, "a"sv}));
    ADD_FAILURE();
  } catch (const hb::duplicate_key_error& repeat) {
    EXPECT_EQ(repeat.key(), "a");
    EXPECT_EQ(repeat.second_position() - repeat.first_position(), 2U);
  }
  EXPECT_THROW(static_cast<void>(hb::multiset_fingerprint::from_digest("")), hb::format_error);
  static_assert(std::derived_from<hb::format_error, hb::error> &&
                std::derived_from<hb::error, std::runtime_error>);
}

TEST(Surface, Dictionaries) {
  static_assert(hb::dictionary_builder::max_key_size >= 1U << 28 &&
                hb::dictionary_builder::max_value_size >= 1U << 31);
  static_assert(hb::duplicate_policy::error != hb::duplicate_policy::first);
  const auto path = fresh_path();
  hb::dictionary_builder builder{path,
                                 hb::dictionary_options{.duplicates = hb::duplicate_policy::last,
                                                        .memory = 1 << 26,
                                                        .seed = fixed,
                                                        .threads = 1}};
  builder.add("key");
  builder.add("key", "value");
  builder.finish();
  const hb::dictionary table = hb::dictionary::open(path);
  std::filesystem::remove(path);
  table.verify();
  EXPECT_TRUE(table.find("key") == "value" && !table.contains("") && !table.empty());
  std::vector<std::optional<std::string_view>> values(table.size());
  table.find_many(std::array{"key"sv}, values);
  hb::dictionary::const_iterator next = table.begin();
  EXPECT_EQ(*next, hb::dictionary::value_type("key", values[0].value()));
  EXPECT_TRUE(++next == table.end());
  using iterator = hb::dictionary::iterator;
  static_assert(std::derived_from<iterator::iterator_concept, iterator::iterator_category> &&
                std::same_as<iterator::pointer, const iterator::reference*> &&
                std::signed_integral<iterator::difference_type>);
}

TEST(Surface, PerfectHashes) {
  const auto path = fresh_path();
  const std::vector<std::string> words{"a", "b"};
  hb::perfect_hash::build(words, hb::perfect_hash_options{.seed = fixed, .threads = 1}).save(path);
  const hb::perfect_hash index = hb::perfect_hash::open(path);
  EXPECT_EQ(index.size_in_bytes(), std::filesystem::file_size(path));
  std::filesystem::remove(path);
  index.verify();
  std::vector<std::uint64_t> numbers(index.size());
  index.index_many(words, numbers);
  EXPECT_EQ(numbers[0] + index("b"), 1U);
  index.index_many(std::array{"b"sv, "a"sv}, numbers);
  EXPECT_EQ(numbers[0], index("b"));
  const std::vector<std::uint64_t> integers{10, 20};
  const auto of_integers = hb::perfect_hash::build(integers);
  of_integers.index_many(integers, numbers);
  EXPECT_EQ(numbers[0] + of_integers(20), 1U);
}

TEST(Surface, Hashes) {
  const hb::universal_hash hash{fixed};
  hb::universal_hash::stream stream{hash};
  stream.update("bytes");
  EXPECT_EQ(stream.value(), hash("bytes"));
  EXPECT_NE(hash(1), hash(2));
  EXPECT_LE(hb::universal_hash::collision_bound(), 0x1p-61);
  const auto expect_sixteen_buckets = [](const auto& function) {
    EXPECT_LT(function(99), 16U);
    EXPECT_NEAR(function.collision_bound(), 1.0 / 16, 1e-20);
  };
  expect_sixteen_buckets(hb::carter_wegman{16, fixed});
  expect_sixteen_buckets(hb::multiply_shift{4, fixed});
  expect_sixteen_buckets(hb::tabulation_hash{4, fixed});
  expect_sixteen_buckets(hb::k_independent_hash{5, 16, fixed});
  EXPECT_NE(hb::hash<std::string>{fixed}("a"), hb::hash<std::string>{fixed}("b"));
  EXPECT_EQ(hb::hash<int>{}(1), hb::hash<int>{}(1));
}

TEST(Surface, StringFingerprints) {
  const hb::rolling_hash hash{fixed};
  const hb::fingerprint joined = hash.concatenate(hash("ab"), hash("c"));
  EXPECT_EQ(hash_fields(joined), std::tie(joined.low, joined.high, joined.size));
  hb::rolling_hash::window last{hash, 3};
  for (const char byte : "xabc"sv) last.push(byte);
  const hb::verdict same = hb::rolling_hash::same(last.value(), joined);
  EXPECT_TRUE(same && same.value && same.error_bound <= hb::rolling_hash::collision_bound(4, 2));

  const hb::hashed_text text{"abcab", hash};
  const hb::hashed_text::substring tail = text.substr(text.size() - 2);
  const hb::bounded<std::size_t> common = tail.common_prefix(text.substr());
  EXPECT_TRUE(common.value == tail.size() && common.error_bound < 1e-30);
  EXPECT_TRUE(tail.same(text.substr(0, 2)) && tail.value() == hash("ab"));
  EXPECT_TRUE(tail.compare(text.substr(1)).value == std::strong_ordering::less);

  const hb::vector_hash form{2, fixed};
  EXPECT_TRUE(
      hb::vector_hash::same(form.replace(form("ab"sv), 1, 'b', 0), form(std::array{97, 0})));

  EXPECT_EQ(hb::find_all("abab", "ab", fixed), (std::vector<std::size_t>{0, 2}));
  EXPECT_EQ(hb::find_all_of("abc", std::array{"x"sv, "c"sv}, fixed).at(0),
            (hb::pattern_match{.position = 2, .pattern = 1}));
  EXPECT_EQ(hb::find_with_wildcards("abc", "?c", '?', careful).value.at(0), 1U);
  const std::array grid{1, 2, 3, 4};
  const hb::matrix_view square{grid.data(), 2, 2};
  EXPECT_EQ(hb::find_with_wildcards(square, square.block(1, 0, 1, 1), 0, careful).value.at(0),
            (hb::matrix_position{.row = 1, .column = 0}));
}

TEST(Surface, MultisetsAndTrees) {
  hb::multiset_fingerprint rows{fixed};
  const std::array fields{"7"sv, "Ann"sv};
  rows.add("line");
  rows.add(7);
  rows.add_record(hb::multiset_fingerprint::record{fields});
  rows.merge(hb::multiset_fingerprint::from_digest(rows.digest()));
  for (int copy = 0; copy < 2; ++copy) {
    rows.remove("line");
    rows.remove(7);
    rows.remove_record({"7", "Ann"});
  }
  EXPECT_TRUE(rows.size() == 0 && rows.same(hb::multiset_fingerprint{rows.seed()}));

  EXPECT_EQ(hb::subtree_classes({-1, 0, 0}, fixed).value.size(), 3U);
  EXPECT_FALSE(hb::same_rooted_tree({-1, 0, 1}, {1, -1, 1}, fixed));
  EXPECT_TRUE(hb::same_tree({{0, 1}, {1, 2}}, {{2, 0}, {0, 1}}, fixed));
}

TEST(Surface, NumbersAndProducts) {
  EXPECT_TRUE(hb::is_prime(hb::random_prime(20, fixed)));
  const hb::big_integer_hash hash{fixed};
  hb::integer_fingerprint sum = hash.from_digits("ff", 16) * hash(2) + -hash(1) - hash(9);
  ((sum += hash(2)) -= hash(1)) *= hash(2);
  EXPECT_TRUE(sum.same(hash.from_limbs(std::array<std::uint64_t, 1>{1002})));

  const hb::polynomial_function square = [](auto x) { return x[0] * x[0]; };
  const hb::polynomial_limits limits{
      .variables = 1, .degree = 2, .modulus = 101, .coefficient_bits = 8};
  EXPECT_FALSE(hb::same_polynomial(
      square, [](auto x) { return x[0]; }, limits, careful));

  const std::array whole{3, 9, 2};
  const auto one = [](const auto& number) { return hb::matrix_view{&number, 1, 1}; };
  EXPECT_TRUE(hb::is_product(one(whole[0]), one(whole[0]), one(whole[1]), careful));
  EXPECT_TRUE(hb::is_product_modulo(one(whole[0]), one(whole[0]), one(whole[2]), 7, careful));
  EXPECT_TRUE(hb::is_product_within(one(0.5), one(0.5), one(0.26), 0.1, careful));
  EXPECT_FALSE(hb::is_product_within(one(0.5F), one(0.5F), one(0.5F), 0.1, careful));
}

constexpr std::array<float, 6> corners{0, 0, 3, 4, 9, 9};

TEST(Surface, Neighbours) {
  const hb::point_view points{corners.data(), 3, 2};
  const hb::neighbour_index index{
      points,
      hb::neighbour_options{.metric = hb::metric::l2, .delta = 0.1, .seed = fixed, .threads = 1}};
  EXPECT_TRUE(index.size() == points.rows() && index.dimension() == points.columns());
  EXPECT_GT(index.size_in_bytes(), 0U);
  const std::array<float, 2> query{0, 0};
  const std::array<double, 2> precise{0, 0};
  const std::vector<hb::neighbour> two{{.row = 0, .distance = 0}, {.row = 1, .distance = 5}};
  const hb::grid_options options{.delta = 0.1, .seed = fixed, .threads = 1};
  const hb::grid_index grid{points, 5, options};
  for (const hb::neighbours& found :
       {index.nearest(query, 2), index.nearest(precise, 2), index.nearest_many(points, 2)[0],
        index.within(query, 5), index.within(precise, 5), index.within_many(points, 5)[0],
        grid.within(query), grid.within(precise)}) {
    EXPECT_EQ(found.value, two);
  }
  EXPECT_EQ(hb::close_pairs(points, 5, options).value.at(0),
            (hb::close_pair{.first = 0, .second = 1, .distance = 5}));
  const hb::neighbour_index angles{points, {.metric = hb::metric::cosine}};
  EXPECT_EQ(angles.nearest(std::array{1.0, 1.0}, 1).value.at(0).row, 2U);
}

TEST(Surface, Projections) {
  using enum hb::projection_method;
  const std::size_t needed = hb::johnson_lindenstrauss_dimension(100, 0.5, 0.1);
  EXPECT_LE(hb::johnson_lindenstrauss_eps(100, needed, 0.1), 0.5);
  EXPECT_EQ(hb::random_projection::dimension_for(gaussian, 1000, 100, 0.5, 0.1), needed);
  const std::vector<double> precise(corners.begin(), corners.end());
  for (const hb::projection_method method : {orthogonal, gaussian, sign, hadamard}) {
    const hb::random_projection map{
        2, 1, hb::projection_options{.method = method, .seed = fixed, .threads = 1}};
    std::vector<float> floats(3 * map.output_dimension());
    std::vector<double> doubles(floats.size());
    map.apply({corners.data(), 3, map.input_dimension()}, floats);
    map.apply({precise.data(), 3, 2}, doubles);
    EXPECT_NEAR(floats[1], doubles[1], 1e-4);
    EXPECT_GT(map.eps(3, 0.1), 1);
    const hb::distortion seen =
        hb::measure_distortion({precise.data(), 3, 2}, {floats.data(), 3, 1}, 10, fixed);
    EXPECT_TRUE(seen.least <= seen.mean && seen.mean <= seen.greatest && seen.pairs > 0);
  }
}

TEST(Surface, TailBounds) {
  EXPECT_DOUBLE_EQ(hb::markov_bound(2, hb::markov_threshold(2, 0.1)), 0.1);
  EXPECT_LE(hb::chebyshev_bound(1, 0.5, hb::chebyshev_samples(1, 0.5, 0.1)), 0.1);
  EXPECT_LE(hb::hoeffding_bound(1, 0.5, hb::hoeffding_samples(1, 0.5, 0.1)), 0.1);
  using enum hb::chernoff_tail;
  for (const hb::chernoff_tail tail : {below, above, far_above}) {
    EXPECT_NEAR(hb::chernoff_bound(tail, 0.5, hb::chernoff_mean(tail, 0.5, 0.1)), 0.1, 1e-9);
  }
  EXPECT_DOUBLE_EQ(hb::union_bound(5, hb::union_share(5, 0.1)), 0.1);
  EXPECT_LE(hb::birthday_bound(100, hb::birthday_bits(100, 0.1)), 0.1);
  EXPECT_LT(hb::one_sided_runs(0.25, 0.01), hb::majority_runs(0.25, 0.01));
}

TEST(Surface, AmplificationAndEstimators) {
  hb::random_source source{fixed, 3};
  static_assert(hb::random_source::min() == 0 &&
                hb::random_source::max() ==
                    std::numeric_limits<hb::random_source::result_type>::max());
  EXPECT_NE(source(), source());
  const hb::run_options options{.delta = 0.01, .seed = fixed, .threads = 1};
  const hb::random_test mostly = [](hb::random_source& random) { return random.below(1000) != 0; };
  EXPECT_TRUE(hb::amplify_one_sided(mostly, 0.5, options));
  EXPECT_TRUE(hb::amplify_majority(mostly, 0.1, options));
  EXPECT_EQ(hb::retry([](hb::random_source&) { return std::optional{5}; }, 0.5, options), 5);

  const hb::sampler draw = [](hb::random_source& random) { return random.unit(); };
  const hb::accuracy wanted{.relative_variance = 1.0 / 3, .eps = 0.2};
  EXPECT_NEAR(hb::sample_mean(draw, 1000, fixed, 1), 0.5, 0.1);
  EXPECT_NEAR(hb::estimate_mean(draw, wanted, options).value, 0.5, 0.1);
  EXPECT_NEAR(hb::estimate_median_of_means(draw, wanted, options).value, 0.5, 0.1);
  hb::running_mean mean;
  hb::median_of_means median{0.01};
  while (median.size() < median.samples_needed(wanted)) {
    mean.add(2);
    median.add(2);
  }
  mean.merge(hb::running_mean{});
  EXPECT_TRUE(mean.size() == median.size() && mean.value() == median.value());
  EXPECT_LE(std::max(mean.error_bound(wanted), median.error_bound(wanted)), 0.01);
}

TEST(Surface, HashesOfTreesAndCells) {
  const hb::tree_hash shape{fixed};
  const hb::fingerprint fork = shape.rooted({-1, 0, 0});
  EXPECT_TRUE(hb::tree_hash::same(hb::tree_hash{shape.seed()}.subtrees({1, -1, 1})[1], fork));
  EXPECT_NE(std::hash<hb::fingerprint>{}(shape.unrooted({{0, 1}, {0, 2}})),
            std::hash<hb::fingerprint>{}(fork));
  EXPECT_LT(hb::tree_hash::collision_bound(100, 100), 1e-30);

  const hb::grid_hash grid{2, 4, fixed};
  const std::array<float, 2> point{3, 4};
  const std::array<double, 2> precise{3, 4};
  EXPECT_EQ(grid.hash_many({corners.data(), 3, 2}).at(1), grid(point));
  EXPECT_EQ(grid(precise), hb::grid_hash(2, 4, grid.seed())(point));
  EXPECT_EQ(grid.cell(point), grid.cell(precise));
  const double chance = grid.collision_chance(std::array{0.6, 0.8});
  EXPECT_TRUE(1 - grid.separation_bound(1) < chance && chance < grid.collision_bound(1));
}

TEST(Surface, UnequalRangesAndPairwiseIndependentGroups) {
  const std::array ranges{1.0, 5.0};
  EXPECT_NEAR(hb::hoeffding_sum_bound(ranges, hb::hoeffding_sum_deviation(ranges, 0.1)), 0.1, 1e-9);
  const hb::group_sampler twos = [](hb::random_source&, std::uint64_t count) {
    hb::running_mean mean;
    while (mean.size() < count) mean.add(2);
    return mean;
  };
  hb::median_of_means median{0.01};
  median.add_to_group(median.group_count() - 1, 2);
  EXPECT_EQ(hb::estimate_median_of_groups(twos, {1, 0.5}, {.seed = fixed}).value, median.value());
}

TEST(Surface, PairwiseHash) {
  const hb::pairwise_hash hash{fixed};
  hb::pairwise_hash::stream stream{hash};
  stream.update("ab");
  EXPECT_EQ(stream.value(), hash("ab"));
  EXPECT_NE(hash(std::uint64_t{7}), hb::pairwise_hash{}(std::uint64_t{7}));
  static_assert(hb::pairwise_hash::distance_bound() < hb::pairwise_hash::collision_bound());
}

TEST(Surface, Tables) {
  const auto path =
      std::filesystem::temp_directory_path() / std::to_string(hb::seed::random().words()[0]);
  const hb::table_column id{.name = "id", .type = "int32"};
  const hb::table_options options{.duplicates = hb::duplicate_policy::all,
                                  .positions = true,
                                  .memory = 1 << 26,
                                  .seed = fixed,
                                  .threads = 1};
  hb::table_builder builder{path, {id}, {{"price", "float64"}, {"name", "string"}}, options};
  builder.add({7, 1.5, "a"});
  builder.add({7, 2.5, hb::table_cell{}});
  builder.finish();
  const hb::table items = hb::table::open(path);
  std::filesystem::remove(path);
  items.verify();
  EXPECT_EQ(items.keys(), std::vector{id});
  EXPECT_EQ(items.columns().at(1).type, "string");
  EXPECT_EQ(items.size(), 1);
  EXPECT_TRUE(items.contains({7}));
  EXPECT_EQ(items.find({7}).at(0), (hb::table_row{1.5, "a"}));
  EXPECT_EQ(items.position({7}), 0);
  EXPECT_EQ(items.take(0), (hb::table_row{7, 1.5, "a"}));
  const hb::table_batch found = items.lookup(std::array<std::int64_t, 2>{8, 7});
  EXPECT_EQ(found.size(), 3);
  EXPECT_EQ(found.source(2), 1);
  EXPECT_EQ(found.values<double>("price")[2], 2.5);
  EXPECT_EQ(items.lookup(std::array{"7"sv}, {"name"}).cell(0, "name"), hb::table_cell{"a"});
  EXPECT_EQ(items.lookup(std::array<hb::table_row, 1>{hb::table_row{7}}).size(), 2);
}

TEST(Surface, Serving) {
  const auto path = fresh_path();
  hb::dictionary_builder{path}.finish();
  // These stay single functions, whose addresses can be taken.
  const auto open = &hb::dictionary::open;
  EXPECT_TRUE(open(path).reopen().is_current());
  const auto words = hb::dictionary::open_with(path, hb::access_mode::random);
  hb::table_builder{path, {{"id", "int32"}}, {}}.finish();
  EXPECT_FALSE(words.is_current());
  for (const hb::access_mode access : {hb::access_mode::automatic, hb::access_mode::resident}) {
    EXPECT_TRUE(hb::table::open_with(path, access).reopen().is_current());
  }
  std::filesystem::remove(path);
}

TEST(Surface, BytesInMemory) {
  const auto path = fresh_path();
  hb::dictionary_builder builder{path};
  builder.add("key", "value");
  builder.finish();
  std::string bytes(std::filesystem::file_size(path), '\0');
  std::ifstream{path}.read(bytes.data(), std::ssize(bytes));
  std::filesystem::remove(path);
  const auto embedded = hb::dictionary::from_bytes(bytes.data(), bytes.size());
  EXPECT_EQ(embedded.find("key"), "value");
  // The type of a function is a part of the promise.
  hb::dictionary (*const open)(const std::filesystem::path&) = hb::dictionary::open;
  EXPECT_THROW(static_cast<void>(open(path)), hb::io_error);
}

TEST(Surface, SmallerTables) {
  const auto path = fresh_path();
  hb::table_builder builder{path,
                            {{"id", "int64"}},
                            {{"n", "int64"}},
                            {.compress = true, .drop_keys = true, .delta = 0x1p-40}};
  builder.add({7, 1});
  builder.finish();
  const hb::table items = hb::table::open(path);
  std::filesystem::remove(path);
  EXPECT_EQ(items.error_bound(), 0x1p-40);
  const std::vector<std::uint8_t> marks{1, 0};
  EXPECT_EQ(items.contains_many(std::array<std::int64_t, 2>{7, 8}), marks);
  EXPECT_EQ(items.contains_many(std::array{"7"sv, "8"sv}), marks);
  EXPECT_EQ(items.contains_many(std::array{hb::table_row{7}, hb::table_row{8}}), marks);
}

TEST(Surface, SavedAndFilteredNeighbours) {
  const auto path = fresh_path();
  hb::neighbour_index{{corners.data(), 3, 2}, {.metric = hb::metric::dot}}.save(path);
  const hb::neighbour_index index = hb::neighbour_index::open(path, 1);
  hb::neighbour_index::open(path).verify();
  std::filesystem::remove(path);
  EXPECT_EQ(index.options().metric, hb::metric::dot);
  const std::vector<std::uint8_t> allowed{1, 1, 0};
  EXPECT_EQ(index.among(allowed).nearest(std::array{1.0, 0.0}, 1).value.at(0).distance, -3);
}

}  // namespace
