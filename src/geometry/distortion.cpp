#include <hashbound/geometry/distortion.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/modular.hpp>

#include "geometry/points.hpp"

namespace hashbound {
namespace {

double squared_gap(const point_view& points, std::size_t first, std::size_t second) {
  return detail::visit_matrix(points, [&](const auto& matrix) {
    double sum = 0;
    for (std::size_t column = 0; column < matrix.columns(); ++column) {
      const std::array<double, 2> both{matrix(first, column), matrix(second, column)};
      if (!(std::abs(both[0]) + std::abs(both[1]) <= detail::largest_coordinate)) {
        detail::checked_row(both.data(), 1, first, "points");
        detail::checked_row(&both[1], 1, second, "points");
      }
      sum += (both[0] - both[1]) * (both[0] - both[1]);
    }
    return sum;
  });
}

}  // namespace

distortion measure_distortion(point_view before, point_view after, std::size_t pairs,
                              const seed& source) {
  const std::size_t rows = before.rows();
  detail::require_argument(rows == after.rows(), "measure_distortion: the numbers of rows differ");
  distortion seen{HUGE_VAL, 0, 0, 0};
  const auto measure = [&](std::size_t first, std::size_t second) {
    const double original = squared_gap(before, first, second);
    if (original == 0) return;
    const double ratio = squared_gap(after, first, second) / original;
    seen.least = std::min(seen.least, ratio);
    seen.greatest = std::max(seen.greatest, ratio);
    seen.mean += (ratio - seen.mean) / static_cast<double>(++seen.pairs);
  };
  if (detail::multiply_wide(rows, rows - 1) / 2 <= pairs) {
    for (std::size_t first = 0; first < rows; ++first) {
      for (std::size_t second = 0; second < first; ++second) measure(first, second);
    }
  } else {
    detail::generator draw{source, detail::stream_id::pair_sample};
    for (std::size_t pair = 0; pair < pairs; ++pair) {
      const std::size_t first = detail::draw_below(draw, rows);
      measure(first, (first + 1 + detail::draw_below(draw, rows - 1)) % rows);
    }
  }
  return seen.pairs == 0 ? distortion{} : seen;
}

}  // namespace hashbound
