#pragma once

// An index with a given kind of code. By itself it would drop chance on most small sets of points,
// and then never be wrong.

#include <array>
#include <cmath>
#include <memory>

#include "geometry/code_builder.hpp"
#include "geometry/index_contents.hpp"
#include "geometry/point_sets.hpp"

namespace hashbound::test {

using detail::code_kind;

inline constexpr std::array all_kinds{code_kind::bytes, code_kind::projected, code_kind::signs};

inline detail::code_plan forced_plan(const detail::metric_space& space, code_kind kind,
                                     const neighbour_options& options) {
  if (kind == code_kind::bytes) return detail::code_plan::of_bytes(space.dimension());
  if (kind == code_kind::signs) {
    return detail::code_plan::of_signs(space.dimension(), options.delta, options.seed, 1);
  }
  return detail::code_plan::of_projection(
      space.dimension(),
      detail::principal_directions(space, {seed{1}, detail::stream_id::neighbour_trial}),
      options.delta, {options.seed, detail::stream_id::neighbours});
}

inline neighbour_index index_with(detail::metric_space space, detail::code_plan plan,
                                  const neighbour_options& options) {
  space.find_copies(options.seed);
  detail::code_store codes = detail::build_codes(space, plan, detail::distinct_rows(space), 1);
  return detail::index_access::over(std::make_shared<const detail::index_contents>(
      std::move(space), std::move(plan), std::move(codes), options));
}

inline neighbour_index forced_index(const detail::point_rows& points, code_kind kind,
                                    const neighbour_options& options) {
  const detail::metric_space space{points, options.metric};
  return index_with(space, forced_plan(space, kind, options), options);
}

inline code_kind kind_of(const neighbour_index& index) {
  return detail::index_access::contents_of(index).plan.kind;
}

/// The worst case for signs. All points are as good as tied for the query `tip`, under l2 and under
/// dot, and their offsets from their centre are at right angles to the query's.
struct tied_cone {
  tied_cone(std::size_t rows, std::size_t width) : points(rows, width, noise{}), tip(width) {
    for (std::size_t row = 0; row < rows; ++row) {
      const std::span own{&points.numbers[row * width], width};
      own[0] = 0;
      const double length = std::sqrt(std::inner_product(own.begin(), own.end(), own.begin(), 0.0));
      for (double& number : own) number /= length;
      own[0] = 1e-7 * static_cast<double>(row * 7919 % rows);
    }
    tip[0] = 1;
  }

  point_set<> points;
  std::vector<double> tip;
};

}  // namespace hashbound::test
