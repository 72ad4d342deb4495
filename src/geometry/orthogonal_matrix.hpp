#pragma once

#include <cstddef>

#include <hashbound/core/detail/generator.hpp>

#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// `scale` times what Gram-Schmidt makes of `outputs` normal vectors, drawn one after another: an
/// orthonormal basis of a uniformly random subspace. It does not depend on `threads`.
/// Requires outputs <= inputs.
packed_matrix orthogonal_matrix(std::size_t inputs, std::size_t outputs, double scale,
                                const generator& draw, unsigned threads);

/// What orthogonal_matrix() takes.
struct orthogonal_work {
  orthogonal_work(std::size_t inputs, std::size_t outputs) noexcept;

  /// Besides the result.
  double bytes;
  double normal_numbers;
  double multiplications;
};

}  // namespace hashbound::detail
