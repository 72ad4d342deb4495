// The kernels that make and scan codes. All must give the same bits, whatever the processor.

#include <array>
#include <bit>

#include "geometry/byte_coder.hpp"
#include "geometry/forced_index.hpp"
#include "geometry/sign_coder.hpp"

namespace hashbound::test {
namespace {

template <class T>
bool same_bits(const T& a, const T& b) {
  return std::bit_cast<std::array<char, sizeof(T)>>(a) ==
         std::bit_cast<std::array<char, sizeof(T)>>(b);
}

void check_making(const detail::code_kernels& kernels, const point_set<float>& vectors) {
  const detail::code_kernels& first = detail::usable_code_kernels().front();
  const std::size_t width = vectors.columns;
  const float* one = vectors[0].data();
  const float* other = vectors[1].data();
  std::vector<std::int8_t> code(width);
  std::vector<std::int8_t> expected(width);
  EXPECT_TRUE(same_bits(kernels.quantise(one, other, width, 63, code.data()),
                        first.quantise(one, other, width, 63, expected.data())));
  EXPECT_EQ(code, expected);
  EXPECT_EQ(kernels.dot(one, other, width), first.dot(one, other, width));
  for (const metric kind : {metric::l2, metric::dot}) {
    const bool is_dot = kind == metric::dot;
    std::array<float, 42> own{};
    kernels.nearness({one, 6 * width}, {other, 7 * width}, width, is_dot, own.data());
    for (std::size_t at = 0; at < own.size(); ++at) {
      const auto vector = vectors[at / 7];
      const auto centre = vectors[at % 7 + 1];
      EXPECT_EQ(own[at], is_dot ? -first.dot(vector.data(), centre.data(), width)
                                : first.squared_distance(vector.data(), centre.data(), width));
      const double plain = plain_distance(vector, centre, kind);
      EXPECT_NEAR(own[at], is_dot ? plain : plain * plain, 1e-3);
    }
  }
  std::vector<std::uint8_t> signs(width / 8);
  const detail::sign_sums alike = first.take_signs(one, other, width, signs.data());
  const detail::sign_sums sums = kernels.take_signs(one, other, width, signs.data());
  EXPECT_TRUE(same_bits(sums, alike));
  double product = 0;
  float least = HUGE_VALF;
  for (std::size_t at = 0; at < width; ++at) {
    ASSERT_EQ(signs[at / 8] >> at % 8 & 1, one[at] > 0 ? 1 : 0);
    product += one[at] > 0 ? other[at] : -other[at];
    least = std::min(least, std::abs(one[at]));
  }
  EXPECT_NEAR(sums.product, product, 1e-3);
  EXPECT_EQ(sums.least_size, least);
}

TEST(CodeKernels, AllMakeTheSameCodes) {
  for (const auto& kernels : detail::usable_code_kernels()) {
    SCOPED_TRACE(kernels.name);
    for (const std::size_t width : {16U, 48U, 400U})
      check_making(kernels, point_set<float>{8, width, noise{width}});
    std::array<std::uint8_t, 128> bytes{};
    bytes[0] = 1, bytes[63] = 128, bytes[81] = 255;
    std::array<std::uint64_t, 2> words{};
    EXPECT_EQ(kernels.pack_bits(bytes.data(), 2, words.data()), 3);
    EXPECT_EQ(words, (std::array<std::uint64_t, 2>{1 | 1ULL << 63, 1 << 17}));
  }
}

TEST(CodeKernels, AllFindTheFirstPlaceOfTheLeast) {
  noise random;
  for (std::size_t count = 1; count < 200; ++count) {
    std::vector<float> values(count);
    for (float& value : values) value = static_cast<float>(random.below(count / 2 + 1)) - 3;
    for (const auto& kernels : detail::usable_code_kernels()) {
      ASSERT_EQ(kernels.place_of_least(values.data(), count),
                std::ranges::min_element(values) - values.begin());
      const std::vector<float> unordered(count, std::nanf(""));
      ASSERT_LT(kernels.place_of_least(unordered.data(), count), count);
    }
  }
}

TEST(CodeKernels, AllWidenEveryHalfExactly) {
  std::vector<std::uint16_t> halves(65536);
  std::iota(halves.begin(), halves.end(), 0);
  std::vector<float> wide(halves.size());
  for (const auto& kernels : detail::usable_code_kernels()) {
    kernels.widen(halves.data(), halves.size(), wide.data());
    for (const std::uint16_t half : halves) {
      const int exponent = half >> 10 & 31;
      const int fraction = half & 1023;
      ASSERT_EQ(std::signbit(wide[half]), half >= 32768);
      ASSERT_TRUE(same_bits(wide[half], detail::float_of_half(half)));
      if (exponent == 31) {
        ASSERT_TRUE(fraction == 0 ? std::isinf(wide[half]) : std::isnan(wide[half]));
        continue;
      }
      ASSERT_EQ(std::abs(wide[half]),
                std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25));
      ASSERT_EQ(detail::half_of_float(wide[half]), half);
    }
  }
}

/// Random codes, tables and numbers, and what scan_kernels.hpp says that a scan makes of them.
class scan_model {
 public:
  /// `extreme` gives the codes at which sums are largest.
  scan_model(bool signs, std::array<std::size_t, 2> sizes, bool extreme, int limit)
      : signs_(signs), sizes_(sizes) {
    for (std::size_t layer = 0; layer < 2; ++layer) {
      codes_[layer].resize(room * sizes[layer]);
      for (std::uint8_t& byte : codes_[layer]) byte = extreme ? 255 : draw(256);
      for (std::vector<float>& numbers : numbers_[layer])
        numbers = point_set<float>{1, room, std::ref(random_)}.numbers;
    }
    // A scan of signs has one way for a mask that leaves most blocks empty, and one for others.
    for (std::uint16_t& bits : live_)
      bits = draw(6) < (extreme ? 1 : 4) ? 0 : static_cast<std::uint16_t>(random_.below(65536));
    for (std::size_t at = 0; at < queries_.size(); ++at) add_query(at, extreme, limit);
  }

  [[nodiscard]] detail::scan_job job(std::size_t count, bool masked) const {
    const auto layer = [this](std::size_t at) {
      return detail::coded_layer{sizes_[at],
                                 codes_[at].data(),
                                 numbers_[at][0].data(),
                                 numbers_[at][1].data(),
                                 numbers_[at][2].data(),
                                 codes_[at].size() - 1};
    };
    return {{layer(0), layer(1)},
            masked ? live_.data() : nullptr,
            21,
            queries_.data(),
            count,
            signs_ ? 0.0F : 1.0F,
            0,
            nullptr,
            0};
  }

  [[nodiscard]] std::vector<std::pair<std::size_t, float>> hits(const detail::scan_job& job,
                                                                std::size_t which) const {
    const detail::coded_query& query = queries_[which];
    std::vector<std::pair<std::size_t, float>> found;
    for (std::size_t point = job.begin; point < query.end; ++point) {
      bool passes = job.live == nullptr || (live_[point / 16] >> point % 16 & 1) != 0;
      int sum = 0;
      float value = 0;
      for (std::size_t layer = 0; layer < (signs_ ? 2U : 1U); ++layer) {
        const auto& [steps, bases, errors] = numbers_[layer];
        sum += sum_of(query, layer, point);
        // Each product is stored, so that the compiler cannot fuse it with a sum.
        const volatile float scaled = static_cast<float>(sum) * query.step;
        const volatile float product = steps[point] * (scaled + query.biases[layer]);
        const volatile float margin =
            errors[point] * (query.weights[layer] + job.bend * errors[point]);
        value = bases[point] + query.offset - product;
        passes = passes && value - margin <= query.limit;
      }
      if (passes) found.emplace_back(point, value);
    }
    return found;
  }

  static constexpr std::size_t points = 700;

 private:
  static constexpr std::size_t room = 704 + detail::scan_overrun;

  std::uint8_t draw(std::size_t limit) { return static_cast<std::uint8_t>(random_.below(limit)); }

  void add_query(std::size_t at, bool extreme, int limit) {
    std::vector<std::uint8_t>& code = tables_[at];
    code.resize(signs_ ? 32 * (sizes_[0] + sizes_[1]) : sizes_[0]);
    int sum = 0;
    for (std::size_t place = 0; place < code.size(); ++place) {
      const int integer = extreme ? limit : draw(2 * static_cast<std::size_t>(limit) + 1) - limit;
      const std::uint8_t entry =
          extreme ? static_cast<std::uint8_t>(127 + place / 64 % 2) : draw(128);
      code[place] = signs_ ? entry : static_cast<std::uint8_t>(integer);
      sum += integer;
    }
    const auto number = [this] { return static_cast<float>(random_()); };
    const auto bias = [&] { return signs_ ? number() : 0; };
    queries_[at] = {code.data(),
                    sum,
                    1e-4F * number(),
                    number(),
                    number(),
                    {number(), number()},
                    {bias(), bias()},
                    points - 37 * at,
                    {}};
  }

  [[nodiscard]] int sum_of(const detail::coded_query& query, std::size_t layer,
                           std::size_t point) const {
    const std::uint8_t* block = &codes_[layer][point / 16 * 16 * sizes_[layer]];
    int sum = 0;
    for (std::size_t byte = 0; byte < sizes_[layer]; ++byte) {
      if (signs_) {
        const std::size_t all = layer * sizes_[0] + byte;
        const std::uint8_t* low = query.code + all / 4 * 128 + all % 4 * 16;
        const std::uint8_t own = block[16 * byte + point % 16];
        sum += low[own & 15] + low[64 + (own >> 4)];
      } else {
        sum += (block[byte / 4 * 64 + point % 16 * 4 + byte % 4] - 128) *
               static_cast<std::int8_t>(query.code[byte]);
      }
    }
    return sum;
  }

  noise random_;
  bool signs_;
  std::array<std::size_t, 2> sizes_;
  std::array<std::vector<std::uint8_t>, 2> codes_;
  std::array<std::array<std::vector<float>, 3>, 2> numbers_;
  std::array<std::uint16_t, room / 16> live_{};
  std::array<std::vector<std::uint8_t>, detail::scan_queries> tables_;
  std::array<detail::coded_query, detail::scan_queries> queries_{};
};

void check_scans(decltype(detail::scan_kernels::scan_signs) scan, const scan_model& model) {
  std::vector<detail::code_hit> hits(detail::scan_queries * scan_model::points);
  std::size_t total = 0;
  for (const std::size_t count : {1U, 7U, 8U}) {
    const detail::scan_job job = model.job(count, count != 8);
    const detail::code_hit* end = scan(job, hits.data());
    std::vector<std::vector<std::pair<std::size_t, float>>> found(count);
    for (const detail::code_hit* hit = hits.data(); hit != end; ++hit, ++total)
      found.at(hit->query).emplace_back(hit->position, hit->value);
    for (std::size_t at = 0; at < count; ++at) ASSERT_EQ(found[at], model.hits(job, at));
  }
  EXPECT_GT(total, 100);
}

TEST(ScanKernels, AllFindTheHitsOfTheModel) {
  for (const auto& kernels : detail::usable_scan_kernels()) {
    SCOPED_TRACE(kernels.name);
    for (const bool extreme : {false, true}) {
      check_scans(kernels.scan_bytes, {false, {48, 0}, extreme, kernels.query_limit});
      check_scans(kernels.scan_signs, {true, {12, 4}, extreme, 1});
    }
    check_scans(kernels.scan_signs, {true, {72, 56}, true, 1});
  }
}

/// The bound of each point in one leaf for one of them as the query, beside the working distance.
template <class Coder>
std::vector<std::pair<double, double>> bounds_and_truths(const point_set<float>& points,
                                                         code_kind codes, double delta) {
  const auto index = forced_index(points.view(), codes, {metric::l2, delta, seed{1}});
  const detail::index_contents& contents = detail::index_access::contents_of(index);
  const detail::code_store& store = contents.codes;
  detail::embedded_queries queries{&contents.plan, &store, &store, false, 1, false, {}, {0}};
  queries.vectors.resize(store.width);
  contents.space.place(0, queries.vectors.data());
  const float nearness =
      detail::best_code_kernels().squared_distance(queries.vector(0), store.centre(0), store.width);
  Coder coder{queries};
  detail::coded_query coded{};
  coder.code(0, 0, {0, store.end(0), nearness, 0, HUGE_VALF}, coded);
  std::vector<detail::code_hit> hits(store.end(0));
  EXPECT_EQ(coder.scan({store.scanned_layers(), nullptr, 0, &coded, 1, coder.bend(), 0, nullptr, 0},
                       hits.data()),
            hits.data() + hits.size());
  std::vector<std::pair<double, double>> pairs;
  pairs.reserve(hits.size());
  for (const detail::code_hit& hit : hits) {
    pairs.emplace_back(
        coder.least(hit, store.layers.back().errors[hit.position]) / contents.space.facts().scale,
        plain_distance(points[0], points[store.rows[hit.position]]));
  }
  return pairs;
}

TEST(CodeKernels, BoundTheTrueDistanceClosely) {
  noise random;
  // Coordinates of one size give the largest codes, at which sums would saturate.
  for (const bool even : {false, true}) {
    const point_set<float> points{
        600, 128, [&](auto, auto) { return even ? std::copysign(1, random()) : random(); }};
    const double usual = plain_distance(points[0], points[1]);
    for (const auto& [least, truth] :
         bounds_and_truths<detail::byte_coder>(points, code_kind::bytes, 0.5)) {
      ASSERT_TRUE(least <= truth && least >= truth - 0.05 * usual);
    }
    for (const auto& [least, truth] :
         bounds_and_truths<detail::sign_coder>(points, code_kind::signs, 1e-6)) {
      ASSERT_TRUE(least <= truth && least >= truth - 0.5 * usual);
    }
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

}  // namespace
}  // namespace hashbound::test
