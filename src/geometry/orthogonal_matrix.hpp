#pragma once

#include <cstddef>
#include <functional>

#include <hashbound/core/detail/generator.hpp>

#include "geometry/packed_matrix.hpp"

namespace hashbound::detail {

/// `scale` times what Gram-Schmidt makes of `outputs` normal vectors, drawn one after another: an
/// orthonormal basis of a uniformly random subspace. It does not depend on `threads`.
/// Requires outputs <= inputs.
packed_matrix orthogonal_matrix(std::size_t inputs, std::size_t outputs, double scale,
                                const generator& draw, unsigned threads);

/// Takes the entries of one input for a strip of outputs, from `first` on.
using entry_sink = std::function<void(std::size_t input, std::size_t first, const double* entries)>;

/// The same matrix before it is scaled and rounded.
void draw_orthogonal(std::size_t inputs, std::size_t outputs, const generator& draw,
                     unsigned threads, const entry_sink& take);

/// What orthogonal_matrix() takes.
struct orthogonal_work {
  orthogonal_work(std::size_t inputs, std::size_t outputs) noexcept;

  /// Besides the result.
  double bytes;
  double normal_numbers;
  double multiplications;
};

}  // namespace hashbound::detail
