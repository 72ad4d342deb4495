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

template <probe_mode Mode>
HWY_INLINE void accumulate(double entry, reals values, reals extras, reals& value_sum,
                           reals& extra_sum) {
  const reals spread = hn::Set(real_tag{}, entry);
  const reals before = value_sum;
  value_sum = hn::MulAdd(spread, values, before);
  if constexpr (Mode == probe_mode::sizes) {
    extra_sum = hn::MulAdd(hn::Abs(spread), extras, extra_sum);
  } else {
    // The sums are within a factor of 2, so their difference is exact.
    const reals lost = hn::MulAdd(spread, values, hn::Sub(before, value_sum));
    extra_sum = hn::Add(extra_sum, hn::MulAdd(spread, extras, lost));
  }
}

/// Compensated sums go on through the runs. The others start each run at 0.
template <probe_mode Mode>
HWY_INLINE reals start_from(const double* total) {
  return Mode == probe_mode::sizes ? hn::Zero(real_tag{}) : hn::LoadU(real_tag{}, total);
}

template <probe_mode Mode>
HWY_INLINE void finish_in(double* total, reals sum) {
  if constexpr (Mode == probe_mode::sizes) sum = hn::Add(hn::LoadU(real_tag{}, total), sum);
  hn::StoreU(sum, real_tag{}, total);
}

/// One run of columns, for four rows from `top` on. Rows past the end repeat the last.
template <probe_mode Mode, class T>
HWY_INLINE void probe_tile(const matrix_view<T>& matrix, std::size_t top, std::size_t left,
                           const probe_row* in, probe_row* out) {
  const std::size_t right = std::min(left + probe_run, matrix.columns());
  const auto row = [&](std::size_t below) { return std::min(top + below, matrix.rows() - 1); };
  const std::array<std::size_t, 4> rows{top, row(1), row(2), row(3)};
  probe_row unused{};
  const auto target = [&](std::size_t below) {
    return top + below < matrix.rows() ? out + top + below : &unused;
  };
  const std::array<probe_row*, 4> sums{out + top, target(1), target(2), target(3)};
  for (std::size_t lane = 0; lane < probe_count; lane += hn::Lanes(real_tag{})) {
    reals value0 = start_from<Mode>(&sums[0]->values[lane]);
    reals value1 = start_from<Mode>(&sums[1]->values[lane]);
    reals value2 = start_from<Mode>(&sums[2]->values[lane]);
    reals value3 = start_from<Mode>(&sums[3]->values[lane]);
    reals extra0 = start_from<Mode>(&sums[0]->extras[lane]);
    reals extra1 = start_from<Mode>(&sums[1]->extras[lane]);
    reals extra2 = start_from<Mode>(&sums[2]->extras[lane]);
    reals extra3 = start_from<Mode>(&sums[3]->extras[lane]);
    for (std::size_t column = left; column < right; ++column) {
      const reals values = hn::LoadU(real_tag{}, &in[column].values[lane]);
      const reals extras = hn::LoadU(real_tag{}, &in[column].extras[lane]);
      accumulate<Mode>(matrix(rows[0], column), values, extras, value0, extra0);
      accumulate<Mode>(matrix(rows[1], column), values, extras, value1, extra1);
      accumulate<Mode>(matrix(rows[2], column), values, extras, value2, extra2);
      accumulate<Mode>(matrix(rows[3], column), values, extras, value3, extra3);
    }
    finish_in<Mode>(&sums[0]->values[lane], value0);
    finish_in<Mode>(&sums[1]->values[lane], value1);
    finish_in<Mode>(&sums[2]->values[lane], value2);
    finish_in<Mode>(&sums[3]->values[lane], value3);
    finish_in<Mode>(&sums[0]->extras[lane], extra0);
    finish_in<Mode>(&sums[1]->extras[lane], extra1);
    finish_in<Mode>(&sums[2]->extras[lane], extra2);
    finish_in<Mode>(&sums[3]->extras[lane], extra3);
  }
}

template <probe_mode Mode, class T>
HWY_INLINE void probe_tiles(matrix_view<T> matrix, const probe_row* in, probe_row* out) {
  if (matrix.rows() == 0 || matrix.columns() == 0) return;
  // A band of rows is read from left to right. If columns lie together in memory, it is all rows.
  const auto distance = [&matrix](std::size_t row, std::size_t column) {
    return std::abs(&matrix(row % matrix.rows(), column % matrix.columns()) - &matrix(0, 0));
  };
  const std::size_t band = distance(1, 0) < distance(0, 1) ? matrix.rows() : 8;
  for (std::size_t first = 0; first < matrix.rows(); first += band) {
    const std::size_t last = std::min(first + band, matrix.rows());
    for (std::size_t left = 0; left < matrix.columns(); left += probe_run) {
      for (std::size_t top = first; top < last; top += 4) {
        probe_tile<Mode>(matrix, top, left, in, out);
      }
    }
  }
}

template <class T>
HWY_INLINE bool probe(matrix_view<T> matrix, probe_mode mode, const probe_row* in, probe_row* out) {
  if (mode == probe_mode::sizes) {
    probe_tiles<probe_mode::sizes>(matrix, in, out);
  } else {
    probe_tiles<probe_mode::compensated>(matrix, in, out);
  }
  return HWY_NATIVE_FMA != 0;
}

bool probe_doubles(matrix_view<double> matrix, probe_mode mode, const probe_row* in,
                   probe_row* out) {
  return probe(matrix, mode, in, out);
}

bool probe_floats(matrix_view<float> matrix, probe_mode mode, const probe_row* in, probe_row* out) {
  return probe(matrix, mode, in, out);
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
