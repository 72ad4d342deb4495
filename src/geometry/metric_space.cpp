#include "geometry/metric_space.hpp"

#include <algorithm>
#include <cmath>

#include <hashbound/core/detail/argument.hpp>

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

template <class T>
double cosine_distance(row_and_later<T> point, double square, const query_point& query) {
  if (square == 0 || query.square == 0) return square == query.square ? 0.0 : 1.0;
  const dense_kernels<T>& kernels = best_dense_kernels<T>();
  const std::size_t count = query.coordinates.size();
  const double cosine =
      cosine_of(kernels.dot(point, query.coordinates.data(), count), square, query.square);
  if (cosine < 1 - 0x1p-10) return std::min(1 - cosine, 2.0);
  // This form keeps the digits of small angles, down to the rounding of parallel vectors.
  const double half_chord =
      kernels.squared_distance(point, inverse_root(square), query.unit.data(), count) / 2;
  return half_chord < 0x1p-100 ? 0 : half_chord;
}

}  // namespace

void metric_space::require_size(std::uint64_t rows, std::size_t columns) {
  require_argument(columns >= 1 && columns <= most_dimensions,
                   "the points must have from 1 to 65,536 dimensions");
  require_argument(rows >> 32 == 0, "there must be fewer than 2^32 points");
}

metric_space::metric_space(point_rows points, metric kind, unsigned threads)
    : points_(std::move(points)) {
  require_size(size(), dimension());
  const std::vector<double> zeros(dimension());
  std::vector<double> squares(kind == metric::cosine ? size() : 0);
  std::vector<double> largest(threads);
  points_.pass(threads, [&](std::size_t first, std::size_t end, unsigned worker) {
    double most = largest[worker];
    for (std::size_t row = first; row < end; ++row) {
      points_.with_row(row, [&](const auto* point) {
        most = std::max(most, checked_row(point, dimension(), row, "points"));
        if (kind == metric::cosine) squares[row] = squared_length(point, zeros);
      });
    }
    largest[worker] = most;
  });
  // Past 2^400 the scale would bring out differences whose squares underflow in the true distance.
  const double extent = kind == metric::cosine ? 1 : std::max(std::ranges::max(largest), 0x1p-362);
  facts_.kind = kind;
  facts_.scale = std::ldexp(1.0, 38 - std::ilogb(extent));
  facts_.squares = std::move(squares);
  find_centre();
}

void metric_space::find_centre() {
  const std::vector<std::size_t> rows = spread_sample(size(), median_sampler::most);
  std::vector<double> sample(rows.size() * dimension());
  for (std::size_t at = 0; at < rows.size(); ++at) {
    for (std::size_t column = 0; column < dimension(); ++column)
      sample[column * rows.size() + at] = points_(rows[at], column) * factor_of(rows[at]);
    points_.release(rows[at]);
  }
  median_sampler median{rows.size()};
  std::vector<double> centre(dimension());
  for (std::size_t column = 0; column < centre.size(); ++column)
    centre[column] = median([&](std::size_t at) { return sample[column * rows.size() + at]; });
  facts_.centre = std::move(centre);
}

std::size_t metric_space::size_in_bytes() const noexcept {
  return points_.copied_bytes() + copies().links.bytes().size() + copies().marks.size() +
         facts_.squares.bytes().size() + facts_.centre.bytes().size();
}

query_point metric_space::query_from(const point_view& queries, std::size_t row) const {
  require_dimension(queries.columns(), dimension(), "queries");
  aligned_vector<double> coordinates(dimension());
  visit_matrix(queries, [&](const auto& rows) {
    for (std::size_t at = 0; at < coordinates.size(); ++at) coordinates[at] = rows(row, at);
  });
  checked_row(coordinates.data(), dimension(), row, "queries");
  return prepared(std::move(coordinates));
}

query_point metric_space::query_at(std::size_t row) const {
  aligned_vector<double> coordinates(dimension());
  points_.with_row(row,
                   [&](const auto* point) { std::copy_n(point, dimension(), coordinates.data()); });
  points_.release(row);
  return prepared(std::move(coordinates));
}

query_point metric_space::prepared(aligned_vector<double> coordinates) const {
  query_point query{std::move(coordinates), {}};
  if (facts_.kind == metric::l2) return query;
  query.unit.resize(dimension());
  query.square = squared_length(query.coordinates.data(), query.unit);
  query.factor = inverse_root(query.square);
  if (is_dot()) {
    const double* centre = facts_.centre.data();
    const double most =
        (std::sqrt(squared_length(centre, query.unit)) + 2e-145) * std::sqrt(query.square);
    query.shift = best_dense_kernels<double>().dot(centre, query.coordinates.data(), dimension()) +
                  static_cast<double>(dimension() + 8) * 0x1p-51 * most + 0x1p-1000;
  }
  std::ranges::transform(query.coordinates, query.unit.begin(),
                         [&query](double value) { return value * query.factor; });
  return query;
}

double metric_space::distance(const query_point& query, std::size_t row, std::size_t later) const {
  return points_.with_row(row, [&]<class T>(const T* numbers) {
    row_and_later<T> point{numbers};
    if (sizeof(T) == points_.number_size()) {
      point.later = points_.bytes_of(later).data();
    } else if (later != row) {
      points_.prefetch(later);
    }
    if (facts_.kind == metric::cosine) return cosine_distance(point, facts_.squares[row], query);
    const dense_kernels<T>& kernels = best_dense_kernels<T>();
    // Unlike a negation, this never gives -0.
    if (is_dot()) return 0 - kernels.dot(point, query.coordinates.data(), dimension());
    return std::sqrt(kernels.squared_distance(point, 1, query.coordinates.data(), dimension()));
  });
}

void metric_space::measure(const query_point& query, std::span<const std::uint32_t> rows,
                           row_fetches fetches, double* distances) const {
  // So many bytes on their way keep the memory busy.
  const std::size_t ahead = std::clamp<std::size_t>(10240 / points_.row_size(), 2, 16);
  const std::size_t known = rows.size() + fetches.next.size();
  std::size_t fetched = fetches.have_started ? std::min(ahead - 1, rows.size()) : 0;
  const auto row_at = [&](std::size_t at) {
    return at < rows.size() ? rows[at] : fetches.next[at - rows.size()];
  };
  for (std::size_t at = 0; at < rows.size(); ++at) {
    for (; fetched < std::min(at + ahead - 1, known); ++fetched) points_.prefetch(row_at(fetched));
    distances[at] = distance(query, rows[at], row_at(fetched < known ? fetched++ : at));
    points_.release(rows[at]);
  }
}

double metric_space::factor_of(std::size_t row) const noexcept {
  return facts_.kind == metric::cosine ? inverse_root(facts_.squares[row]) : 1;
}

void metric_space::place(std::size_t row, float* out) const {
  points_.with_row(row, [&]<class T>(const T* point) {
    best_dense_kernels<T>().centre(point, factor_of(row), facts_.centre.data(), facts_.scale,
                                   dimension(), out);
  });
}

bool metric_space::place(const query_point& query, float* out) const {
  if (is_dot()) {
    std::ranges::transform(query.unit, out, [](double value) { return static_cast<float>(value); });
    return query.factor != 0;
  }
  const dense_kernels<double>& kernels = best_dense_kernels<double>();
  const double* point = query.coordinates.data();
  const double* centre = facts_.centre.data();
  const double square = kernels.squared_distance(point, query.factor, centre, dimension());
  const bool fits = std::sqrt(square) * facts_.scale <= 0x1p52;
  kernels.centre(point, query.factor, centre, fits ? facts_.scale : 0, dimension(), out);
  return fits;
}

double metric_space::working_distance(double distance, const query_point& query) const noexcept {
  double straight = distance;
  if (facts_.kind == metric::cosine) straight = std::sqrt(2 * distance + 0x1p-99);
  if (is_dot()) straight = (distance + query.shift) * query.factor;
  return straight * facts_.scale * (straight < 0 ? 1 - 0x1p-18 : 1 + 0x1p-18) + underflow_margin;
}

}  // namespace hashbound::detail
