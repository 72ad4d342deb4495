#include "geometry/random_matrix.hpp"

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include <Eigen/QR>

#include <hashbound/core/detail/interruption.hpp>

#include "geometry/normal_source.hpp"

namespace hashbound::detail {
namespace {

using matrix = Eigen::MatrixXd;
using index = Eigen::Index;

/// Asks for the entries of one output after another.
template <class Entry>
packed_matrix packed_from(std::size_t inputs, std::size_t outputs, const Entry& entry) {
  packed_matrix packed{inputs, outputs};
  for (std::size_t output = 0; output < outputs; ++output) {
    check_interruption();
    for (std::size_t input = 0; input < inputs; ++input) {
      packed(input, output) =
          static_cast<float>(entry(static_cast<index>(input), static_cast<index>(output)));
    }
  }
  return packed;
}

matrix normal_columns(std::size_t rows, std::size_t columns, generator& draw) {
  matrix drawn(static_cast<index>(rows), static_cast<index>(columns));
  normal_source normal{draw};
  for (std::size_t column = 0; column < columns; ++column) {
    check_interruption();
    std::generate_n(drawn.data() + column * rows, rows, std::ref(normal));
  }
  draw = normal.rest();
  return drawn;
}

/// What Gram-Schmidt would give, and orthonormal even if the columns depend on one another.
/// Householder's method, a panel of columns at a time so that it can be interrupted.
matrix orthonormal(matrix rest) {
  std::vector<Eigen::HouseholderQR<matrix>> panels;
  while (rest.cols() > 0) {
    check_interruption();
    const index width = std::min<index>(rest.cols(), 96);
    panels.emplace_back(matrix{rest.leftCols(width)});
    matrix later = rest.rightCols(rest.cols() - width);
    if (later.cols() == 0) break;
    later.applyOnTheLeft(panels.back().householderQ().adjoint());
    rest = later.bottomRows(later.rows() - width);
  }
  matrix basis(panels.empty() ? rest.rows() : 0, 0);
  for (; !panels.empty(); panels.pop_back()) {
    check_interruption();
    const auto& panel = panels.back();
    matrix grown = matrix::Zero(panel.rows(), panel.cols() + basis.cols());
    if (basis.cols() > 0) grown.bottomRightCorner(basis.rows(), basis.cols()) = basis;
    for (index at = 0; at < panel.cols(); ++at)
      grown(at, at) = panel.matrixQR()(at, at) < 0 ? -1 : 1;
    grown.applyOnTheLeft(panel.householderQ());
    basis = std::move(grown);
  }
  return basis;
}

/// A column for each row, centred. Long ones are shortened first, so that no outlier takes over.
matrix tamed(matrix_view<float> sample) {
  matrix points(static_cast<index>(sample.columns()), static_cast<index>(sample.rows()));
  std::vector<double> lengths(sample.rows());
  for (std::size_t row = 0; row < sample.rows(); ++row) {
    std::copy_n(&sample(row, 0), sample.columns(), &points(0, static_cast<index>(row)));
    lengths[row] = points.col(static_cast<index>(row)).norm();
  }
  std::ranges::sort(lengths);
  const double usual = std::max(lengths[lengths.size() * 9 / 10], 0x1p-200);
  for (index point = 0; point < points.cols(); ++point) {
    points.col(point) /= std::max(points.col(point).norm(), usual);
  }
  const Eigen::VectorXd mean = points.rowwise().mean();
  points.colwise() -= mean;
  return points;
}

}  // namespace

packed_matrix gaussian_matrix(std::size_t inputs, std::size_t outputs, double scale,
                              generator& draw) {
  normal_source normal{draw};
  packed_matrix drawn =
      packed_from(inputs, outputs, [&](index, index) { return scale * normal(); });
  draw = normal.rest();
  return drawn;
}

packed_matrix sign_matrix(std::size_t inputs, std::size_t outputs, double scale, generator& draw) {
  std::uint64_t bits = 0;
  return packed_from(inputs, outputs, [&](index input, index) {
    bits = input % 64 == 0 ? draw() : bits >> 1;
    return bits % 2 == 0 ? scale : -scale;
  });
}

std::vector<double> principal_columns(matrix_view<float> sample, std::size_t count,
                                      generator& draw) {
  const matrix points = tamed(sample);
  matrix principal = normal_columns(sample.columns(), count, draw);
  for (int round = 0; round < 3; ++round) {
    const matrix along = points.transpose() * principal;
    principal = orthonormal(points * along);
  }
  return {principal.data(), principal.data() + principal.size()};
}

packed_matrix principal_and_random_matrix(std::size_t inputs, std::span<const double> principal,
                                          std::size_t tail, double tail_scale, generator& draw) {
  const std::size_t head = principal.size() / inputs;
  matrix basis = normal_columns(inputs, head + tail, draw);
  std::ranges::copy(principal, basis.data());
  basis = orthonormal(basis);
  basis.rightCols(static_cast<index>(tail)) *= tail_scale;
  const matrix turned = basis * orthonormal(normal_columns(head + tail, head + tail, draw));
  return packed_from(inputs, head + tail, turned);
}

}  // namespace hashbound::detail
