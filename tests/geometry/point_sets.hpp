#pragma once

// Points that indexes are known to stumble over, and a full scan to hold them against.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>
#include <span>
#include <string>
#include <vector>

#include <hashbound/geometry/neighbour_index.hpp>

#include "support/support.hpp"

namespace hashbound::test {

template <class T = double>
struct point_set {
  point_set(std::size_t rows, std::size_t width,
            const std::function<double(std::size_t, std::size_t)>& entry)
      : columns(width), numbers(rows * width) {
    for (std::size_t at = 0; at < numbers.size(); ++at)
      numbers[at] = static_cast<T>(entry(at / width, at % width));
  }

  [[nodiscard]] std::size_t size() const { return numbers.size() / columns; }
  [[nodiscard]] matrix_view<T> view() const { return {numbers.data(), size(), columns}; }
  std::span<const T> operator[](std::size_t row) const {
    return {&numbers[row * columns], columns};
  }

  std::size_t columns;
  std::vector<T> numbers;
};

class noise {
 public:
  explicit noise(std::uint64_t number = 1) : random_(number) {}
  double operator()(std::size_t /*row*/ = 0, std::size_t /*column*/ = 0) {
    return normal_(random_);
  }
  std::size_t below(std::size_t limit) { return random_() % limit; }

 private:
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
};

template <class T>
double plain_distance(std::span<const T> a, std::span<const T> b, metric kind = metric::l2) {
  long double apart = 0;
  long double dot = 0;
  long double first = 0;
  long double second = 0;
  for (std::size_t at = 0; at < a.size(); ++at) {
    const long double x = a[at];
    const long double y = b[at];
    apart += (x - y) * (x - y);
    dot += x * y;
    first += x * x;
    second += y * y;
  }
  if (kind == metric::l2) return std::sqrt(static_cast<double>(apart));
  if (kind == metric::dot) return static_cast<double>(-dot);
  if (first == 0 || second == 0) return first == second ? 0 : 1;
  return static_cast<double>(1 - dot / std::sqrt(first * second));
}

template <class T>
std::vector<neighbour> full_scan(const point_set<T>& points, std::span<const T> query,
                                 std::size_t count, double radius = HUGE_VAL,
                                 metric kind = metric::l2) {
  std::vector<neighbour> all;
  for (std::size_t row = 0; row < points.size(); ++row) {
    const double distance = plain_distance(points[row], query, kind);
    if (distance <= radius) all.push_back({row, distance});
  }
  std::ranges::stable_sort(all, {}, &neighbour::distance);
  all.resize(std::min(all.size(), count));
  return all;
}

inline bool agree(const std::vector<neighbour>& found, const std::vector<neighbour>& truth,
                  double slack = 0) {
  return std::ranges::equal(found, truth, [slack](const neighbour& a, const neighbour& b) {
    return a.row == b.row &&
           std::abs(a.distance - b.distance) <= 1e-12 * std::abs(b.distance) + slack;
  });
}

struct named_points {
  std::string name;
  point_set<> points;
};

/// Row 0 of each makes a hard query.
inline std::vector<named_points> awkward_sets(std::size_t rows, std::size_t width) {
  noise random;
  const auto sloping = [&](std::size_t /*row*/, std::size_t column) {
    return random() * (column < 4 ? 1 : 0.02);
  };
  point_set sphere{rows, width, std::ref(random)};
  for (std::size_t row = 0; row < rows; ++row) {
    const double length = std::sqrt(
        std::inner_product(sphere[row].begin(), sphere[row].end(), sphere[row].begin(), 0.0));
    const double wanted = row == 0 ? 0 : 1 + 1e-9 * static_cast<double>(row * 7919 % rows);
    for (double& number : std::span{&sphere.numbers[row * width], width}) number *= wanted / length;
  }
  const point_set five{5, width, std::ref(random)};
  return {
      {"sloping", {rows, width, sloping}},
      {"Gaussian", {rows, width, std::ref(random)}},
      {"one-hot", {rows, width, [width](auto row, auto column) { return row % width == column; }}},
      {"sparse",
       {rows, width, [&](auto, auto) { return random.below(width) < 3 ? random.below(4) : 0; }}},
      {"near-ties", sphere},
      {"copies", {rows, width, [&](auto row, auto column) { return five[row % 5][column]; }}},
      {"outlier",
       {rows, width,
        [&](auto row, auto column) { return sloping(row, column) * (row == 7 ? 1e9 : 1); }}},
      {"shifted", {rows, width, [&](auto row, auto column) { return sloping(row, column) + 1e6; }}},
      {"two far clusters",
       {rows, width, [&](auto row, auto) { return random() + (row % 2 == 0 ? 1e5 : -1e5); }}},
      {"huge", {rows, width, [&](auto row, auto column) { return sloping(row, column) * 1e140; }}},
      {"tiny",
       {rows, width, [&](auto row, auto column) { return sloping(row, column) * 1e-130; }}}};
}

}  // namespace hashbound::test
