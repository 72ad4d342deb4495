// The third test of signs, and the sieve that makes it for many queries.

#include <array>
#include <map>

#include "geometry/coarse_misses.hpp"
#include "geometry/search_steps.hpp"
#include "support/counting.hpp"

namespace hashbound::test {
namespace {

using found_hits = std::vector<std::pair<std::size_t, float>>;

/// Random codes, numbers and queries, and the hits that the definitions give for them.
class sieve_model {
 public:
  static constexpr std::size_t points = 1300;
  static constexpr std::size_t queries = 51;

  explicit sieve_model(std::size_t dimension)
      : plan_(detail::code_plan::of_signs(dimension, 0.01, seed{1}, 1)),
        store_(plan_),
        coarse_(plan_, 1, queries),
        live_(room / 16) {
    for (detail::code_layer& layer : store_.layers) {
      std::vector<std::uint8_t> codes(room * layer.code_size);
      for (std::uint8_t& byte : codes) byte = static_cast<std::uint8_t>(random_.below(256));
      layer.codes = std::move(codes);
      layer.steps = numbers([this] { return random_.below(50) == 0 ? 0 : 1 + random_() / 8; });
      layer.bases = numbers([this] { return 100 * random_(); });
      layer.errors = numbers([this] { return 1 + random_() / 8; });
    }
    for (std::uint16_t& bits : live_) bits = static_cast<std::uint16_t>(random_.below(65536));
    for (std::size_t at = 0; at < queries; ++at) add_query(at);
  }

  /// Most of the queries go to the leaf's end. Each `margin` more lets more points pass.
  detail::scan_job job(std::size_t begin, std::size_t end, float margin, bool is_masked) {
    coded_.clear();
    for (std::size_t at = 0; at < queries; ++at) {
      const std::size_t own_end = at < 30 ? end : end - (end - begin - 1) * (at - 29) / 21;
      std::array<float, 2> biases{};
      for (std::size_t layer = 0; layer < 2; ++layer) {
        const std::span own{integers_[at].data(), 8 * plan_.size_before(layer + 1)};
        biases[layer] = -static_cast<float>(detail::integer_totals{own}.sizes);
      }
      coded_.push_back({tables_[at].data(),
                        0,
                        2,
                        10,
                        300,
                        {-100, -200},
                        biases,
                        own_end,
                        coarse_.test(at, 0.5F, 0, margin)});
    }
    return {store_.scanned_layers(),
            is_masked ? live_.data() : nullptr,
            begin,
            coded_.data(),
            queries,
            0,
            1.4F,
            nullptr,
            0};
  }

  [[nodiscard]] found_hits hits(const detail::scan_job& job, std::size_t which) const {
    const detail::coded_query& query = coded_[which];
    found_hits found;
    for (std::size_t point = job.begin; point < query.end; ++point) {
      if (job.live != nullptr && (live_[point / 16] >> point % 16 & 1) == 0) continue;
      float value = 0;
      if (passes(point, which, 0, value) && passes(point, which, 1, value) &&
          passes_coarsely(job, point, which))
        found.emplace_back(point, value);
    }
    return found;
  }

  [[nodiscard]] const detail::code_plan& plan() const { return plan_; }

 private:
  static constexpr std::size_t room = 1312 + detail::scan_overrun;

  template <class Draw>
  static std::vector<float> numbers(const Draw& draw) {
    return point_set<float>{1, room, [&](auto, auto) { return draw(); }}.numbers;
  }

  void add_query(std::size_t at) {
    std::vector<std::int16_t>& own = integers_.emplace_back(plan_.outputs);
    // The first query is all zeros, and the others have some signs that are listed several times.
    for (std::size_t sign = 0; at != 0 && sign < own.size(); ++sign) {
      const int most = sign % 64 == 9 ? 127 : 18;
      own[sign] = static_cast<std::int16_t>(
          static_cast<int>(random_.below(2 * static_cast<std::size_t>(most) + 1)) - most);
    }
    detail::fill_tables(own, tables_.emplace_back(own.size() * detail::table_bytes).data());
    coarse_.add({own, 1, -static_cast<float>(detail::integer_totals{own}.sizes)});
  }

  [[nodiscard]] int sign_of(std::size_t point, std::size_t sign) const {
    const detail::code_layer& layer = store_.layers[sign < plan_.first_signs ? 0 : 1];
    const std::size_t own = sign < plan_.first_signs ? sign : sign - plan_.first_signs;
    return (layer.codes[layer.offset_of(point) + own / 8 * 16] >> own % 8 & 1) * 2 - 1;
  }

  bool passes(std::size_t point, std::size_t which, std::size_t layer, float& value) const {
    int product = 0;
    for (std::size_t sign = 0; sign < 8 * plan_.size_before(layer + 1); ++sign)
      product += sign_of(point, sign) * integers_[which][sign];
    const detail::code_layer& own = store_.layers[layer];
    const detail::coded_query& query = coded_[which];
    // Each product is stored, so that the compiler cannot fuse it with a sum.
    const volatile float scaled = own.steps[point] * static_cast<float>(product);
    const volatile float margin = own.errors[point] * query.weights[layer];
    value = own.bases[point] + query.offset - scaled;
    return value - margin <= query.limit;
  }

  [[nodiscard]] bool passes_coarsely(const detail::scan_job& job, std::size_t point,
                                     std::size_t which) const {
    const detail::sign_dither& dither = *plan_.dither;
    int sum = 0;
    for (std::size_t sign = 0; sign < plan_.outputs; ++sign) {
      const int offset = dither.offsets[sign];
      const auto multiple = static_cast<int>(
          std::lround(static_cast<double>(integers_[which][sign] - offset) / dither.unit()));
      sum += dither.unit() * std::max(sign_of(point, sign) * multiple, 0) +
             std::max(sign_of(point, sign) * offset, 0);
    }
    const detail::code_layer& last = store_.layers[1];
    const detail::coarse_test& test = coded_[which].coarse;
    const float step = last.steps[point];
    return last.errors[point] > job.widest * step ||
           static_cast<float>(sum) + detail::coarse_test::origin >=
               std::fma(last.bases[point] / step, test.base_weight,
                        std::fma(1 / step, test.weight, test.least));
  }

  noise random_;
  detail::code_plan plan_;
  detail::code_store store_;
  detail::coarse_queries coarse_;
  std::vector<std::uint16_t> live_;
  std::vector<std::vector<std::int16_t>> integers_;
  std::vector<std::vector<std::uint8_t>> tables_;
  std::vector<detail::coded_query> coded_;
};

/// Goes through leaves that share tiles, as a search does. `truths` keeps the model's hits.
void check_sieve(const detail::scan_kernels& kernels, std::size_t dimension,
                 std::map<std::size_t, std::vector<found_hits>>& truths) {
  sieve_model model{dimension};
  const detail::sign_dither& dither = *model.plan().dither;
  detail::aligned_vector<std::uint8_t> room(detail::sieve_setting::room_for(model.plan().outputs));
  std::vector<detail::code_hit> hits(detail::sieve_setting::most_hits);
  detail::sieve_setting setting{dither.tables.data(), dither.unit(), room.data(), hits.data()};
  constexpr std::array<std::size_t, 6> starts{5, 70, 75, 900, 1024, sieve_model::points};
  for (std::size_t leaf = 0; leaf + 1 < starts.size(); ++leaf) {
    detail::scan_job job =
        model.job(starts[leaf], starts[leaf + 1], leaf == 4 ? -500 : 0, leaf == 3);
    std::vector<found_hits>& truth = truths[leaf];
    while (truth.size() < job.count) truth.push_back(model.hits(job, truth.size()));
    std::vector<found_hits> found(job.count);
    const auto take = [&](const detail::code_hit* end, std::size_t top) {
      for (const detail::code_hit* hit = hits.data(); hit != end; ++hit)
        found.at(top + hit->query).emplace_back(hit->position, hit->value);
    };
    if (kernels.sift_signs != nullptr) {
      kernels.sift_signs(job, setting, [&](const detail::code_hit* end) { take(end, 0); });
      ASSERT_EQ(std::exchange(found, std::vector<found_hits>(job.count)), truth) << leaf;
    }
    job.count = 3;
    for (std::size_t top = 0; top < sieve_model::queries; top += 3, job.queries += 3)
      take(kernels.scan_signs(job, hits.data()), top);
    ASSERT_EQ(found, truth) << leaf;
  }
}

TEST(ScanKernels, AllSievesAndScansFindTheHitsOfTheCoarseModel) {
  for (const std::size_t dimension : {96U, 160U, 384U, 768U}) {
    std::map<std::size_t, std::vector<found_hits>> truths;
    for (const auto& kernels : detail::usable_scan_kernels()) {
      SCOPED_TRACE(std::string{kernels.name} + ", " + std::to_string(dimension));
      check_sieve(kernels, dimension, truths);
    }
    // Of the 825 points of that leaf, many pass and many do not.
    EXPECT_GT(truths[2][1].size(), 100);
    EXPECT_LT(truths[2][1].size(), 700);
  }
}

/// Misses must come near the bound here, or the test could not notice a margin that is off.
TEST(NeighbourBound, TheCoarseTestStaysUnderItsShareInItsWorstCase) {
  constexpr int draws = 40;
  constexpr int trials = draws * coarse_misses::points * coarse_misses::tips;
  constexpr double delta = 0.03;
  const coarse_misses worst{384};
  for (const metric kind : {metric::l2, metric::dot}) {
    int missed = 0;
    for (std::uint64_t number = 0; number < draws; ++number)
      missed += worst.count(kind, delta, seed{number});
    expect_rare(kind == metric::dot ? "coarse, dot" : "coarse, l2", missed, delta / 16, trials);
    EXPECT_GT(missed, delta / 16 * trials / 24);
  }
}

TEST(Sieve, AgreesWithAScanOnAwkwardPoints) {
  for (const auto& [name, points] : awkward_sets(6000, 112)) {
    // The first is zero, and a third of the others are copies.
    const point_set queries{150, points.columns, [&points = points](auto row, auto column) {
                              const double moved =
                                  static_cast<double>(row % 3) / 2 * points[row + 199][column];
                              return row == 0 ? 0 : points[row][column] + moved;
                            }};
    for (const metric kind : {metric::l2, metric::cosine, metric::dot}) {
      const neighbour_options options{kind, 1e-6, seed{1}, 1};
      const auto found =
          forced_index(points.view(), code_kind::signs, options).nearest_many(queries.view(), 1);
      const auto certain =
          forced_index(points.view(), code_kind::bytes, options).nearest_many(queries.view(), 1);
      for (std::size_t at = 0; at < queries.size(); ++at)
        ASSERT_EQ(found[at].value, certain[at].value) << name << at;
    }
  }
}

/// Clusters lie on coordinates of their own, so that the points' centre is zero. The nearest point
/// to that is in the cluster whose own centre is furthest.
TEST(Sieve, AQueryAtThePointsCentreOverflowsNothing) {
  noise random;
  const point_set points{8000, 128, [&](auto row, auto column) {
                           if (column / 16 != row % 8) return 0.0;
                           if (row < 8) return row == 7 ? 0.6 : 0.7;
                           return (row % 8 == 7 ? 1.1 : 1) + random() / 100;
                         }};
  const point_set zeros{60, 128, [](auto, auto) { return 0; }};
  for (std::uint64_t number = 0; number < 3; ++number) {
    const auto index =
        forced_index(points.view(), code_kind::signs, {metric::l2, 1e-6, seed{number}, 1});
    EXPECT_EQ(index.nearest(zeros[0], 1).value.at(0).row, 7);
    EXPECT_EQ(index.nearest_many(zeros.view(), 1).back().value.at(0).row, 7);
  }
}

TEST(Sieve, TakesTheStepsOfAScanUnderEachKindOfMask) {
  noise random;
  const point_set<float> points{9000, 112, std::ref(random)};
  const point_set<float> queries{150, 112, std::ref(random)};
  std::vector<std::uint8_t> bytes(points.size());
  for (std::size_t row = 0; row < bytes.size(); ++row) bytes[row] = row % 3 == 0 ? 0 : 1;
  const detail::row_mask mask{bytes};
  for (const metric kind : {metric::l2, metric::dot}) {
    detail::code_plan plan = detail::code_plan::of_signs(points.columns, 0.5, seed{1}, 1);
    widen_the_layers(plan);
    const auto index = index_with({points.view(), kind}, plan, {kind, 0.5, seed{1}, 1});
    detail::coded_index codes = codes_of(index);
    const auto alone = measured_in_groups(codes, queries.view(), 1);
    EXPECT_EQ(measured_in_groups(codes, queries.view(), 150), alone);
    const auto masked = measured_in_groups(codes, queries.view(), 1, &mask);
    // So many queries leave the codes as they are, mark them, and copy them.
    for (const std::size_t asked : {1U, 20U, 1000U}) {
      const detail::masked_codes some{mask};
      const auto spared =
          some.index_for(detail::index_access::contents_of(index), {1, HUGE_VAL}, asked)
              .value_or(codes);
      EXPECT_TRUE((spared.live != nullptr) == (asked == 20) &&
                  (spared.narrowed != nullptr) == (asked == 1000));
      EXPECT_EQ(measured_in_groups(spared, queries.view(), 150, &mask), masked);
    }
    // That shows something only if the coarse test has a part in those steps.
    plan.dither = std::make_shared<const detail::sign_dither>(plan.outputs, seed{2});
    codes.plan = &plan;
    EXPECT_NE(measured_in_groups(codes, queries.view(), 150), alone);
  }
}

TEST(Sieve, AQueryThatDoesNotFitItHasNoTest) {
  const detail::code_plan plan = detail::code_plan::of_signs(768, 0.01, seed{1}, 1);
  std::vector<std::int16_t> integers(plan.outputs);
  detail::coarse_queries coarse{plan, 1, 3};
  coarse.add({integers, 1, 0});
  integers[5] = 128;
  coarse.add({integers, 1, 0});
  std::ranges::fill(integers, 31);
  coarse.add({integers, 1, 0});
  for (std::size_t query = 0; query < 3; ++query)
    EXPECT_EQ(coarse.test(query, 1, 0, 0).query != nullptr, query == 0);
}

/// A copy of the query is never missed only if its margin covers every error of the rounding.
TEST(Sieve, TheSureMarginCoversTheWorstSigns) {
  const detail::code_plan plan = detail::code_plan::of_signs(128, 0.01, seed{1}, 1);
  noise random;
  std::vector<std::int16_t> integers(plan.outputs);
  double worst = 0;
  for (std::size_t sign = 0; sign < integers.size(); ++sign) {
    integers[sign] = static_cast<std::int16_t>(10 * random());
    worst +=
        std::abs(std::remainder(integers[sign] - plan.dither->offsets[sign], plan.dither->unit()));
  }
  detail::coarse_queries coarse{plan, 1, 1};
  coarse.add({integers, 0.5F, 0});
  EXPECT_EQ(coarse.sure_margin(0, 0), 0.5 * worst);
}

TEST(Sieve, EachPointAsTheQueryHasItsRadiusInItsLeaf) {
  for (const auto& [name, points] : awkward_sets(1500, 112)) {
    const auto index =
        forced_index(points.view(), code_kind::signs, {metric::cosine, 0.01, seed{1}, 1});
    const auto [space, plan, store, live, narrowed] = codes_of(index);
    std::vector<float> working(store->width);
    for (std::size_t leaf = 0; leaf < store->leaves(); ++leaf) {
      for (std::size_t position = store->begin(leaf); position < store->end(leaf); ++position) {
        space->place(space->query_at(store->rows[position]), working.data());
        const float square = detail::best_code_kernels().squared_distance(
            working.data(), store->centre(leaf), store->width);
        const float errors =
            0x1p-22F * (store->centre_lengths[leaf] + store->leaf_radii[leaf]) + 0x1p-48F;
        ASSERT_TRUE(store->has_radius(leaf, std::sqrt(square) - errors,
                                      (std::sqrt(square) + errors) * (1 + 0x1p-12F)))
            << name;
      }
      ASSERT_FALSE(store->has_radius(leaf, 2 * store->leaf_radii[leaf], HUGE_VALF));
      ASSERT_FALSE(store->has_radius(leaf, 0, store->radii[store->end(leaf) - 1] / 2));
    }
  }
}

}  // namespace
}  // namespace hashbound::test
