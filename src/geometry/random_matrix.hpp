#pragma once

// Random matrices. Only random_matrix.cpp includes Eigen, which is slow to compile.

#include <cstddef>
#include <span>
#include <vector>

#include <hashbound/core/detail/modular.hpp>
#include <hashbound/core/matrix_view.hpp>

#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// Independent normal entries with the deviation `scale`.
packed_matrix gaussian_matrix(std::size_t inputs, std::size_t outputs, double scale,
                              generator& draw);

/// Independent entries of +-scale.
packed_matrix sign_matrix(std::size_t inputs, std::size_t outputs, double scale, generator& draw);

/// `count` orthonormal vectors along which the rows of `sample` vary most, one after another.
std::vector<double> principal_columns(matrix_view<float> sample, std::size_t count,
                                      generator& draw);

/// Measures a vector along the `principal` directions, and along `tail` random ones, orthogonal to
/// all others and scaled by `tail_scale`. A last rotation spreads both kinds over all the outputs,
/// so that they quantise well.
packed_matrix principal_and_random_matrix(std::size_t inputs, std::span<const double> principal,
                                          std::size_t tail, double tail_scale, generator& draw);

}  // namespace hashbound::detail
