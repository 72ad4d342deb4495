// Highway compiles this file once a target. The compiler is told not to fuse operations by itself.

#include "geometry/dense_kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "core/aligned_vector.hpp"
#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/dense_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// It must follow those.
#include "geometry/lane_steps.hpp"

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

template <class T>
using tag = hn::ScalableTag<T>;
template <class T>
using vec = hn::Vec<tag<T>>;
template <class T>
constexpr std::size_t lanes = hn::MaxLanes(tag<T>{});

template <class To, class From>
HWY_INLINE vec<To> load_as(const From* source) {
  if constexpr (std::is_same_v<To, From>) {
    return hn::LoadU(tag<To>{}, source);
  } else {
    return hn::PromoteTo(tag<To>{}, hn::LoadU(hn::Rebind<From, tag<To>>{}, source));
  }
}

template <class T>
struct product_job {
  const T* in;
  std::ptrdiff_t stride;
  std::size_t inputs;
  const float* packed;
  std::size_t outputs;
  T* out;
};

/// One run of inputs, from `start` on, for Rows x Vectors sums that stay in registers.
template <bool Fused, std::size_t Rows, std::size_t Vectors, class T>
HWY_INLINE void multiply_tile(const product_job<T>& job, std::size_t top, std::size_t left,
                              std::size_t start) {
  std::array<const float*, Vectors> columns{};
  for (std::size_t at = 0; at < Vectors; ++at) {
    const std::size_t output = left + at * lanes<T>;
    columns[at] = job.packed + (output - output % strip_width) * job.inputs + output % strip_width;
  }
  std::array<const T*, Rows> rows{};
  for (std::size_t at = 0; at < Rows; ++at) {
    rows[at] = job.in + static_cast<std::ptrdiff_t>(top + at) * job.stride;
  }
  std::array<vec<T>, Rows * Vectors> sums;
#pragma GCC unroll 24
  for (std::size_t at = 0; at < sums.size(); ++at) sums[at] = hn::Zero(tag<T>{});
  const std::size_t end = std::min(start + product_run, job.inputs);
  for (std::size_t input = start; input < end; ++input) {
#pragma GCC unroll 24
    for (std::size_t at = 0; at < sums.size(); ++at) {
      const auto own = hn::Set(tag<T>{}, rows[at / Vectors][input]);
      const auto entries = load_as<T>(columns[at % Vectors] + input * strip_width);
      sums[at] =
          Fused ? hn::MulAdd(own, entries, sums[at]) : hn::Add(hn::Mul(own, entries), sums[at]);
    }
  }
#pragma GCC unroll 24
  for (std::size_t at = 0; at < sums.size(); ++at) {
    T* total = job.out + (top + at / Vectors) * job.outputs + left + at % Vectors * lanes<T>;
    hn::StoreU(start == 0 ? sums[at] : hn::Add(sums[at], load_as<T>(total)), tag<T>{}, total);
  }
}

template <bool Fused, std::size_t Vectors, class T>
HWY_NOINLINE void multiply_panel(const product_job<T>& job, std::size_t rows, std::size_t left) {
  constexpr std::size_t tall = Fused || Vectors > 2 ? 6 : 4;
  for (std::size_t start = 0; start < job.inputs; start += product_run) {
    std::size_t top = 0;
    for (; top + tall <= rows; top += tall)
      multiply_tile<Fused, tall, Vectors>(job, top, left, start);
    for (; top < rows; ++top) multiply_tile<Fused, 1, Vectors>(job, top, left, start);
  }
}

template <bool Fused, class T>
void multiply(const T* in, std::ptrdiff_t stride, std::size_t rows, std::size_t inputs,
              const float* packed, std::size_t outputs, T* out) {
  // Three quarters of the registers hold sums.
  constexpr std::size_t wide = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64 ? 4 : 2;
  const product_job<T> job{in, stride, inputs, packed, outputs, out};
  std::size_t left = 0;
  for (; left + wide * lanes<T> <= outputs; left += wide * lanes<T>) {
    multiply_panel<Fused, wide>(job, rows, left);
  }
  for (; left < outputs; left += lanes<T>) multiply_panel<Fused, 1>(job, rows, left);
}

template <class V>
HWY_INLINE void butterfly(V& a, V& b) {
  const V sum = hn::Add(a, b);
  b = hn::Sub(a, b);
  a = sum;
}

/// Each step joins the entries that differ in the lowest bit of their index, and moves that bit to
/// the top. After one for each bit, all is in its place again.
template <class T>
HWY_INLINE void transform_two_vectors(T* values) {
  vec<T> low = load_as<T>(values);
  vec<T> high = load_as<T>(values + lanes<T>);
#pragma GCC unroll 5
  for (std::size_t bit = 1; bit <= lanes<T>; bit *= 2) {
#if HWY_TARGET != HWY_SCALAR
    const vec<T> even = hn::ConcatEven(tag<T>{}, high, low);
    high = hn::ConcatOdd(tag<T>{}, high, low);
    low = even;
#endif
    butterfly(low, high);
  }
  hn::StoreU(low, tag<T>{}, values);
  hn::StoreU(high, tag<T>{}, values + lanes<T>);
}

/// The steps that join entries `gap` to (Ways / 2) * gap apart.
template <std::size_t Ways, class T>
HWY_INLINE void transform_across(T* values, std::size_t size, std::size_t gap) {
  for (std::size_t block = 0; block < size; block += Ways * gap) {
    for (T* first = values + block; first != values + block + gap; first += lanes<T>) {
      std::array<vec<T>, Ways> held;
      for (std::size_t way = 0; way < Ways; ++way) held[way] = load_as<T>(first + way * gap);
      for (std::size_t way = 0; way < Ways; way += 2) butterfly(held[way], held[way + 1]);
      for (std::size_t way = 0; way + 2 < Ways; ++way) butterfly(held[way], held[way + 2]);
      for (std::size_t way = 0; way < Ways; ++way)
        hn::StoreU(held[way], tag<T>{}, first + way * gap);
    }
  }
}

template <class T>
void hadamard(const T* HWY_RESTRICT in, const float* HWY_RESTRICT factors, std::size_t count,
              T* HWY_RESTRICT out, std::size_t size) {
  for (std::size_t at = 0; at < count; ++at) out[at] = in[at] * factors[at];
  std::fill(out + count, out + size, T{0});
  for (std::size_t at = 0; at < count; at += 2 * lanes<T>) transform_two_vectors(out + at);
  std::size_t gap = 2 * lanes<T>;
  for (; 4 * gap <= size; gap *= 4) transform_across<4>(out, size, gap);
  if (gap < size) transform_across<2>(out, size, gap);
}

/// Without their signs, the bit patterns are in the order of the sizes, with NaN on top.
template <class T>
T largest(const T* values, std::size_t count) {
  using bits = hwy::MakeSigned<T>;
  bits most = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const bits size = std::bit_cast<bits>(values[at]) & std::numeric_limits<bits>::max();
    most = size > most ? size : most;
  }
  return std::bit_cast<T>(most);
}

/// With AVX2, AMD's processors convert numbers in the units that add, which then are the
/// bottleneck. So there the units that multiply take the difference, which rounds alike.
HWY_INLINE vec<double> difference(vec<double> a, vec<double> b) {
  if constexpr (HWY_TARGET != HWY_AVX2) return hn::Sub(a, b);
  return hn::MulSub(a, held(hn::Set(tag<double>{}, 1)), b);
}

/// Term i goes to sum i % 16, whatever the width of a vector.
template <bool Dot, bool Scaled, class T>
HWY_INLINE double sum_of_terms(row_and_later<T> rows, double factor, const double* other,
                               std::size_t count) {
  const T* row = rows.numbers;
  constexpr std::size_t ways = 16;
  constexpr std::size_t width = lanes<double>;
  std::array<vec<double>, ways / width> sums;
#pragma GCC unroll 16
  for (auto& sum : sums) sum = hn::Zero(tag<double>{});
  std::size_t at = 0;
  for (; at + ways <= count; at += ways) {
    for (std::size_t byte = 0; byte < ways * sizeof(T); byte += cache_line)
      __builtin_prefetch(rows.later + at * sizeof(T) + byte);
#pragma GCC unroll 16
    for (std::size_t part = 0; part < sums.size(); ++part) {
      const auto own = load_as<double>(row + at + part * width);
      const auto given = load_as<double>(other + at + part * width);
      const auto apart = Scaled ? hn::Sub(hn::Mul(own, hn::Set(tag<double>{}, factor)), given)
                                : difference(own, given);
      sums[part] = hn::Add(sums[part], Dot ? hn::Mul(own, given) : hn::Mul(apart, apart));
    }
  }
  for (std::size_t byte = at * sizeof(T); byte < count * sizeof(T); byte += cache_line)
    __builtin_prefetch(rows.later + byte);
  if (count != 0) __builtin_prefetch(rows.later + count * sizeof(T) - 1);
  double rest = 0;
  for (std::size_t last = at; last < count; ++last) {
    const double apart = row[last] * factor - other[last];
    rest += Dot ? row[last] * other[last] : apart * apart;
  }
  if (at == 0) return rest;
  return folded(in_one_vector(sums)) + rest;
}

template <class T>
double squared_distance(row_and_later<T> row, double factor, const double* other,
                        std::size_t count) {
  return factor == 1 ? sum_of_terms<false, false>(row, 1, other, count)
                     : sum_of_terms<false, true>(row, factor, other, count);
}

template <class T>
double dot(row_and_later<T> row, const double* other, std::size_t count) {
  return sum_of_terms<true, false>(row, 1, other, count);
}

template <class T>
void centre(const T* HWY_RESTRICT row, double factor, const double* HWY_RESTRICT middle,
            double scale, std::size_t count, float* HWY_RESTRICT out) {
  for (std::size_t at = 0; at < count; ++at) {
    out[at] = static_cast<float>((row[at] * factor - middle[at]) * scale);
  }
}

template <class T>
dense_kernels<T> table(const char* name) {
  dense_kernels<T> all{name,       multiply<true, T>,   nullptr, hadamard<T>,
                       largest<T>, squared_distance<T>, dot<T>,  centre<T>};
  if constexpr (std::is_same_v<T, float>) all.multiply_alike = multiply<false, T>;
  return all;
}

dense_kernels<float> float_table(const char* name) { return table<float>(name); }
dense_kernels<double> double_table(const char* name) { return table<double>(name); }

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

template <>
const std::vector<dense_kernels<float>>& usable_dense_kernels() {
  static const auto tables = tables_of(HASHBOUND_USABLE_KERNELS(float_table));
  return tables;
}

template <>
const std::vector<dense_kernels<double>>& usable_dense_kernels() {
  static const auto tables = tables_of(HASHBOUND_USABLE_KERNELS(double_table));
  return tables;
}

}  // namespace hashbound::detail
#endif
