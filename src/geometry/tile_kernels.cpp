// Highway compiles this file once a target.

#include "geometry/tile_kernels.hpp"

#include <algorithm>
#include <array>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/tile_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// The part of a tile whose sums stay in registers: `part_rows` rows of two vectors.
constexpr std::size_t part_rows = HWY_TARGET == HWY_AVX3 || HWY_ARCH_ARM_A64 ? 8 : 4;
constexpr std::size_t half_part = hn::MaxLanes(hn::ScalableTag<double>{});

HWY_INLINE void add_part(const double* left, const double* right, std::size_t rows, double factor,
                         double* part) {
  const hn::ScalableTag<double> doubles;
  std::array<hn::Vec<hn::ScalableTag<double>>, 2 * part_rows> sums;
#pragma GCC unroll 16
  for (auto& sum : sums) sum = hn::Zero(doubles);
  for (std::size_t row = 0; row < rows; ++row, left += strip_width, right += strip_width) {
#pragma GCC unroll 16
    for (std::size_t at = 0; at < sums.size(); ++at) {
      sums[at] = hn::MulAdd(hn::Set(doubles, left[at / 2]),
                            hn::LoadU(doubles, right + at % 2 * half_part), sums[at]);
    }
  }
#pragma GCC unroll 16
  for (std::size_t at = 0; at < sums.size(); ++at) {
    double* total = part + at / 2 * strip_width + at % 2 * half_part;
    hn::StoreU(hn::MulAdd(hn::Set(doubles, factor), sums[at], hn::LoadU(doubles, total)), doubles,
               total);
  }
}

void add_tile_product(const double* left, const double* right, std::size_t rows, double factor,
                      double* tile) {
  constexpr std::size_t run = 96;  // So many rows of both strips stay in the first cache.
  for (std::size_t start = 0; start < rows; start += run) {
    for (std::size_t top = 0; top < strip_width; top += part_rows) {
      for (std::size_t column = 0; column < strip_width; column += 2 * half_part) {
        add_part(left + start * strip_width + top, right + start * strip_width + column,
                 std::min(run, rows - start), factor, tile + top * strip_width + column);
      }
    }
  }
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

const std::vector<tile_kernels>& usable_tile_kernels() {
  static const auto tables = [] {
    std::vector<tile_kernels> usable;
    for (const auto& version : HASHBOUND_USABLE_KERNELS(add_tile_product))
      usable.push_back({version.name, version.word_lanes, version.run});
    return usable;
  }();
  return tables;
}

}  // namespace hashbound::detail
#endif
