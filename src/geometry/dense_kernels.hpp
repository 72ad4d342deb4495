#pragma once

// Vector kernels on rows of floats or doubles.

#include <algorithm>
#include <cstddef>
#include <vector>

namespace hashbound::detail {

/// A packed matrix lies in strips of this many outputs: [strip][input][output].
inline constexpr std::size_t strip_width = 16;
/// Products are summed in runs of this length, and then the runs.
inline constexpr std::size_t product_run = 128;
inline constexpr std::size_t least_hadamard_size = 32;

/// In floats, an output of a product is off by at most this times the sum of the sizes of its
/// terms. That allows for entries and inputs that were themselves rounded to floats.
inline double product_rounding(std::size_t inputs) noexcept {
  const std::size_t roundings = std::min(inputs, product_run) + inputs / product_run + 8;
  return static_cast<double>(roundings) * 0x1p-24;
}

/// A row, and another that a kernel starts to fetch from memory, a cache line for each that it
/// reads. Asking for a whole row at once would be more than a processor can have on its way.
template <class T>
struct row_and_later {
  row_and_later(const T* row) noexcept : numbers(row), later(reinterpret_cast<const char*>(row)) {}

  const T* numbers;
  const char* later;
};

template <class T>
struct dense_kernels {
  const char* name;
  /// out[row][output] for `rows` rows, `stride` apart. `outputs` is a multiple of the strip width.
  void (*multiply)(const T* in, std::ptrdiff_t stride, std::size_t rows, std::size_t inputs,
                   const float* packed, std::size_t outputs, T* out);
  /// The same without fused operations, so that it rounds alike on every processor. Only for
  /// floats.
  decltype(multiply) multiply_alike;
  /// The Walsh-Hadamard transform of in * factors, padded with zeros to `size`, a power of two.
  void (*hadamard)(const T* in, const float* factors, std::size_t count, T* out, std::size_t size);
  /// The largest size of a number, or NaN if there is one.
  T (*largest)(const T* values, std::size_t count);
  /// These two round alike on every processor. The first is that of row * factor and `other`.
  double (*squared_distance)(row_and_later<T> row, double factor, const double* other,
                             std::size_t count);
  double (*dot)(row_and_later<T> row, const double* other, std::size_t count);
  /// (row * factor - centre) * scale.
  void (*centre)(const T* row, double factor, const double* centre, double scale, std::size_t count,
                 float* out);
};

/// Those that this processor can run, slowest first.
template <class T>
const std::vector<dense_kernels<T>>& usable_dense_kernels();
template <>
const std::vector<dense_kernels<float>>& usable_dense_kernels();
template <>
const std::vector<dense_kernels<double>>& usable_dense_kernels();

template <class T>
const dense_kernels<T>& best_dense_kernels() {
  static const dense_kernels<T>& best = usable_dense_kernels<T>().back();
  return best;
}

}  // namespace hashbound::detail
