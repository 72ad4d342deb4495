#include <hashbound/geometry/johnson_lindenstrauss.hpp>

#include <algorithm>
#include <cmath>

#include <hashbound/core/detail/argument.hpp>

#include "geometry/projection_bounds.hpp"

namespace hashbound {
namespace {

double rate_at(double eps) noexcept { return eps * eps * (0.5 - eps / 3); }

}  // namespace

double detail::log_risk(std::size_t points, double delta) {
  require_argument(delta > 0 && delta <= 1, "delta must be above 0 and at most 1");
  return 2 * std::log(static_cast<double>(std::max<std::size_t>(points, 1))) - std::log(delta);
}

std::size_t detail::dimension_from(double least, double eps) {
  require_argument(eps > 0 && eps < 1, "eps must be above 0 and below 1");
  require_argument(least < 0x1p63, "eps is so small that the dimension would reach 2^63");
  return static_cast<std::size_t>(std::max(std::ceil(least), 1.0));
}

std::size_t johnson_lindenstrauss_dimension(std::size_t points, double eps, double delta) {
  return detail::dimension_from(2 * detail::log_risk(points, delta) / rate_at(eps), eps);
}

double johnson_lindenstrauss_eps(std::size_t points, std::size_t dimension, double delta) {
  const double needed = 2 * detail::log_risk(points, delta);
  const auto suffices = [&](double eps) {
    return needed / rate_at(eps) <= static_cast<double>(dimension);
  };
  const double eps = detail::least_that(suffices);
  return eps < 1 ? eps : HUGE_VAL;
}

}  // namespace hashbound
