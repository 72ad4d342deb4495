#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include <hashbound/core/matrix_view.hpp>

#include "core/vector_targets.hpp"

namespace hashbound::detail {

/// So many random vectors are multiplied at once.
inline constexpr std::size_t probe_count = 8;
/// Products are summed in runs of this length, and then the runs, which keeps the rounding low.
inline constexpr std::size_t probe_run = 64;

/// One coordinate of each of the vectors.
template <class Real>
struct alignas(64) probe_row {
  std::array<Real, probe_count> values;
  /// Not negative.
  std::array<Real, probe_count> sizes;
};

/// Adds matrix * values to the values of `out`, and |matrix| * sizes to its sizes.
template <class T>
using probe_kernel =
    kernel<void (*)(matrix_view<T> matrix, const probe_row<double>* in, probe_row<double>* out)>;

/// The kernels that this processor can run, slowest first.
template <class T>
std::vector<probe_kernel<T>> usable_probe_kernels();
template <>
std::vector<probe_kernel<double>> usable_probe_kernels();
template <>
std::vector<probe_kernel<float>> usable_probe_kernels();

}  // namespace hashbound::detail
