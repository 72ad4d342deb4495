#include "geometry/metric_space.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "geometry/points.hpp"

namespace hashbound::detail {
namespace {

/// A vector shorter than 10^-145 counts as zero: its squares lose their digits.
template <class T>
double squared_length(const T* coordinates, std::span<const double> zeros) {
  const double square =
      best_dense_kernels<T>().squared_distance(coordinates, 1, zeros.data(), zeros.size());
  return square < 1e-290 ? 0 : square;
}

double inverse_root(double square) noexcept { return square == 0 ? 0 : 1 / std::sqrt(square); }

/// For small integers only the last two steps round, so equal angles get equal results.
double cosine_of(double dot, double first_square, double second_square) noexcept {
  const double product = first_square * second_square;
  if (product < 1e-200 || product > 1e200)
    return dot / std::sqrt(first_square) / std::sqrt(second_square);
  return std::copysign(std::sqrt(dot * dot / product), dot);
}

}  // namespace

metric_space::metric_space(point_view points, metric kind) : points_(points), kind_(kind) {
  require_argument(points.columns() >= 1 && points.columns() <= most_dimensions,
                   "the points must have from 1 to 65,536 dimensions");
  require_argument(points.rows() >> 32 == 0, "there must be fewer than 2^32 points");
  centre_.resize(points.columns());
  if (kind == metric::cosine) squares_.resize(points.rows());
  double largest = 0;
  visit_matrix(points, [&]<class T>(matrix_view<T> given) {
    auto rooms = std::tie(own_floats_, own_doubles_);
    const matrix_view<T> rows = with_whole_rows(given, std::get<std::vector<T>&>(rooms));
    points_ = rows;
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      if (row % 4096 == 0) check_interruption();
      largest = std::max(largest, checked_row(&rows(row, 0), rows.columns(), row, "points"));
      if (kind == metric::cosine) squares_[row] = squared_length(&rows(row, 0), centre_);
    }
  });
  // Past 2^400 the scale would bring out differences whose squares underflow in the true distance.
  scale_ =
      std::ldexp(1.0, 38 - std::ilogb(kind == metric::cosine ? 1 : std::max(largest, 0x1p-362)));
  find_centre();
}

void metric_space::find_centre() {
  median_sampler median{size()};
  visit_matrix(points_, [&](const auto& rows) {
    for (std::size_t column = 0; column < centre_.size(); ++column) {
      centre_[column] = median([&](std::size_t row) { return rows(row, column) * factor_of(row); });
    }
  });
}

std::size_t metric_space::size_in_bytes() const noexcept {
  return copies_.size_in_bytes() + own_floats_.size() * sizeof(float) +
         (own_doubles_.size() + squares_.size() + centre_.size()) * sizeof(double);
}

query_point metric_space::query_from(const point_view& queries, std::size_t row) const {
  require_dimension(queries.columns(), dimension(), "queries");
  query_point query{std::vector<double>(dimension()), {}, 1};
  visit_matrix(queries, [&](const auto& rows) {
    for (std::size_t at = 0; at < dimension(); ++at) query.coordinates[at] = rows(row, at);
  });
  checked_row(query.coordinates.data(), dimension(), row, "queries");
  if (kind_ == metric::cosine) {
    query.unit.resize(dimension());
    query.square = squared_length(query.coordinates.data(), query.unit);
    query.factor = inverse_root(query.square);
    std::ranges::transform(query.coordinates, query.unit.begin(),
                           [&query](double value) { return value * query.factor; });
  }
  return query;
}

double metric_space::distance(const query_point& query, std::size_t row) const {
  return visit_matrix(points_, [&]<class T>(const matrix_view<T>& rows) {
    const dense_kernels<T>& kernels = best_dense_kernels<T>();
    const T* point = &rows(row, 0);
    if (kind_ == metric::l2) {
      return std::sqrt(kernels.squared_distance(point, 1, query.coordinates.data(), dimension()));
    }
    const double square = squares_[row];
    if (square == 0 || query.square == 0) return square == query.square ? 0.0 : 1.0;
    const double cosine =
        cosine_of(kernels.dot(point, query.coordinates.data(), dimension()), square, query.square);
    if (cosine < 1 - 0x1p-10) return std::min(1 - cosine, 2.0);
    // This form keeps the digits of small angles, down to the rounding of parallel vectors.
    const double half_chord =
        kernels.squared_distance(point, inverse_root(square), query.unit.data(), dimension()) / 2;
    return half_chord < 0x1p-100 ? 0 : half_chord;
  });
}

double metric_space::factor_of(std::size_t row) const noexcept {
  return kind_ == metric::cosine ? inverse_root(squares_[row]) : 1;
}

void metric_space::prefetch(std::size_t row) const noexcept {
  visit_matrix(points_, [row]<class T>(const matrix_view<T>& rows) {
    // The processor's own prefetcher takes over from there.
    const std::size_t count = std::min(rows.columns(), 1024 / sizeof(T));
    for (std::size_t at = 0; at < count; at += 64 / sizeof(T)) {
      __builtin_prefetch(&rows(row, at));
      asm volatile("");  // GCC drops a function that only prefetches.
    }
  });
}

void metric_space::place(std::size_t row, float* out) const {
  visit_matrix(points_, [&]<class T>(const matrix_view<T>& rows) {
    best_dense_kernels<T>().centre(&rows(row, 0), factor_of(row), centre_.data(), scale_,
                                   dimension(), out);
  });
}

bool metric_space::place(const query_point& query, float* out) const {
  const dense_kernels<double>& kernels = best_dense_kernels<double>();
  const double* point = query.coordinates.data();
  const double square = kernels.squared_distance(point, query.factor, centre_.data(), dimension());
  const bool fits = std::sqrt(square) * scale_ <= 0x1p52;
  kernels.centre(point, query.factor, centre_.data(), fits ? scale_ : 0, dimension(), out);
  return fits;
}

double metric_space::working_distance(double distance) const noexcept {
  const double straight = kind_ == metric::cosine ? std::sqrt(2 * distance + 0x1p-99) : distance;
  return straight * scale_ * (1 + 0x1p-18) + underflow_margin;
}

}  // namespace hashbound::detail
