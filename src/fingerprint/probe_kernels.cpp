// Highway compiles this file once a target. Each entry of the matrix is broadcast, so any strides
// and either precision take the same path.

#include "fingerprint/probe_kernels.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fingerprint/probe_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using real_tag = hn::CappedTag<double, probe_count>;
using reals = hn::Vec<real_tag>;

HWY_INLINE void accumulate(double entry, reals values, reals sizes, reals& value_sum,
                           reals& size_sum) {
  const reals spread = hn::Set(real_tag{}, entry);
  value_sum = hn::MulAdd(spread, values, value_sum);
  size_sum = hn::MulAdd(hn::Abs(spread), sizes, size_sum);
}

HWY_INLINE void add_to(double* target, reals sum) {
  hn::StoreU(hn::Add(hn::LoadU(real_tag{}, target), sum), real_tag{}, target);
}

/// One run of columns, for four rows from `top` on. Rows past the end repeat the last.
template <class T>
HWY_INLINE void probe_tile(const matrix_view<T>& matrix, std::size_t top, std::size_t left,
                           const probe_row<double>* in, probe_row<double>* out) {
  const std::size_t right = std::min(left + probe_run, matrix.columns());
  const auto row = [&](std::size_t below) { return std::min(top + below, matrix.rows() - 1); };
  const std::array<std::size_t, 4> rows{top, row(1), row(2), row(3)};
  for (std::size_t lane = 0; lane < probe_count; lane += hn::Lanes(real_tag{})) {
    // No arrays, because scalable vectors have no size.
    reals value0 = hn::Zero(real_tag{});
    reals value1 = value0;
    reals value2 = value0;
    reals value3 = value0;
    reals size0 = value0;
    reals size1 = value0;
    reals size2 = value0;
    reals size3 = value0;
    for (std::size_t column = left; column < right; ++column) {
      const reals values = hn::LoadU(real_tag{}, in[column].values.data() + lane);
      const reals sizes = hn::LoadU(real_tag{}, in[column].sizes.data() + lane);
      accumulate(matrix(rows[0], column), values, sizes, value0, size0);
      accumulate(matrix(rows[1], column), values, sizes, value1, size1);
      accumulate(matrix(rows[2], column), values, sizes, value2, size2);
      accumulate(matrix(rows[3], column), values, sizes, value3, size3);
    }
    std::array<probe_row<double>, 1> unused{};
    const auto target = [&](std::size_t below) {
      return top + below < matrix.rows() ? out + top + below : unused.data();
    };
    add_to(target(0)->values.data() + lane, value0);
    add_to(target(1)->values.data() + lane, value1);
    add_to(target(2)->values.data() + lane, value2);
    add_to(target(3)->values.data() + lane, value3);
    add_to(target(0)->sizes.data() + lane, size0);
    add_to(target(1)->sizes.data() + lane, size1);
    add_to(target(2)->sizes.data() + lane, size2);
    add_to(target(3)->sizes.data() + lane, size3);
  }
}

template <class T>
HWY_INLINE void probe(matrix_view<T> matrix, const probe_row<double>* in, probe_row<double>* out) {
  if (matrix.rows() == 0 || matrix.columns() == 0) return;
  // A band of rows is read from left to right. If columns lie together in memory, it is all rows.
  const auto distance = [&matrix](std::size_t row, std::size_t column) {
    return std::abs(&matrix(row % matrix.rows(), column % matrix.columns()) - &matrix(0, 0));
  };
  const std::size_t band = distance(1, 0) < distance(0, 1) ? matrix.rows() : 8;
  for (std::size_t first = 0; first < matrix.rows(); first += band) {
    const std::size_t last = std::min(first + band, matrix.rows());
    for (std::size_t left = 0; left < matrix.columns(); left += probe_run) {
      for (std::size_t top = first; top < last; top += 4) probe_tile(matrix, top, left, in, out);
    }
  }
}

void probe_doubles(matrix_view<double> matrix, const probe_row<double>* in,
                   probe_row<double>* out) {
  probe(matrix, in, out);
}

void probe_floats(matrix_view<float> matrix, const probe_row<double>* in, probe_row<double>* out) {
  probe(matrix, in, out);
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

template <>
std::vector<probe_kernel<double>> usable_probe_kernels() {
  return HASHBOUND_USABLE_KERNELS(probe_doubles);
}

template <>
std::vector<probe_kernel<float>> usable_probe_kernels() {
  return HASHBOUND_USABLE_KERNELS(probe_floats);
}

}  // namespace hashbound::detail
#endif
