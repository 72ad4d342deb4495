#pragma once

// Counts how often the coarse test of signs rules out a true answer, in its worst case.

#include <algorithm>
#include <numbers>
#include <vector>

#include "geometry/forced_index.hpp"
#include "geometry/sign_coder.hpp"

namespace hashbound::test {

/// Each point of a cone of ties is taken for the only true answer, so the bound for each is
/// delta / 16. The tests of the layers are turned off.
class coarse_misses {
 public:
  static constexpr std::size_t points = 1000;
  /// The queries are the first so many axes.
  static constexpr std::size_t tips = 16;

  explicit coarse_misses(std::size_t width) : cone_(points, width, noise{}) {
    for (std::size_t row = 0; row < points; ++row) {
      const std::span own{&cone_.numbers[row * width], width};
      std::ranges::fill(own.first(tips), 0);
      const double length = std::sqrt(std::inner_product(own.begin(), own.end(), own.begin(), 0.0));
      for (double& number : own) number /= length;
    }
  }

  /// Among points * tips pairs.
  [[nodiscard]] int count(metric kind, double delta, const seed& source) const {
    const auto index = forced_index(cone_.view(), code_kind::signs, {kind, delta, source, 1});
    const detail::index_contents& contents = detail::index_access::contents_of(index);
    const point_set axes{tips, cone_.columns, [](auto row, auto column) { return row == column; }};
    int missed = 0;
    for (std::size_t tip = 0; tip < tips; ++tip)
      missed +=
          static_cast<int>(points - passing(contents, contents.space.query_from(axes.view(), tip)));
    return missed;
  }

 private:
  static std::size_t passing(const detail::index_contents& contents,
                             const detail::query_point& query) {
    const detail::code_store& store = contents.codes;
    const bool is_dot = contents.space.is_dot();
    detail::embedded_queries queries{&contents.plan, &store, &store, is_dot, 1, true, {}, {0}};
    queries.vectors.resize(store.width);
    contents.space.place(query, queries.vectors.data());
    float nearness = 0;
    detail::best_code_kernels().nearness(queries.vectors, {store.centre(0), store.width},
                                         store.width, is_dot, &nearness);
    const auto reach = static_cast<float>(
        contents.space.working_distance(is_dot ? 0 : std::numbers::sqrt2, query));
    const detail::leaf_visit visit{0, store.end(0), nearness,
                                   is_dot ? nearness : std::sqrt(nearness), reach};
    detail::sign_coder coder{queries};
    detail::coded_query coded{};
    coder.code(0, 0, visit, coded);
    EXPECT_TRUE(store.leaves() == 1 && coder.add_coarse_test(0, 0, visit, coded));
    coded.limit = HUGE_VALF;
    std::vector<detail::code_hit> hits(points);
    const detail::scan_job job{store.scanned_layers(), nullptr, 0, &coded, 1, 0,
                               coder.widest(),         nullptr, 0};
    return static_cast<std::size_t>(detail::sign_coder::scan(job, hits.data()) - hits.data());
  }

  point_set<> cone_;
};

}  // namespace hashbound::test
