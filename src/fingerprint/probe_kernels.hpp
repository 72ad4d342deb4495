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
struct alignas(64) probe_row {
  std::array<double, probe_count> values;
  /// Sizes or low parts, by the mode.
  std::array<double, probe_count> extras;
};

/// Both add matrix * values to the values of `out`.
enum class probe_mode {
  /// Extras are sizes, never negative: adds |matrix| * extras to those of `out`.
  sizes,
  /// Extras are low parts: adds matrix * extras to those of `out`, and with it what the values lose
  /// to rounding. Each value of `out` must start at four times the sizes of its products, or more.
  compensated
};

/// Returns whether it has fused multiply-adds. If not, the rounding of products is not compensated.
template <class T>
using probe_kernel =
    kernel<bool (*)(matrix_view<T> matrix, probe_mode mode, const probe_row* in, probe_row* out)>;

/// The kernels that this processor can run, slowest first.
template <class T>
std::vector<probe_kernel<T>> usable_probe_kernels();
template <>
std::vector<probe_kernel<double>> usable_probe_kernels();
template <>
std::vector<probe_kernel<float>> usable_probe_kernels();

}  // namespace hashbound::detail
