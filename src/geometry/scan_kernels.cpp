// Highway compiles this file once a target. The compiler is told not to fuse operations by itself.

#include "geometry/scan_kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>
#include <utility>

#include <hashbound/core/detail/bits.hpp>

#include "core/prefetch.hpp"
#include "core/set_bits.hpp"
#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/scan_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Each of these needs all above it.
// clang-format off
#include "geometry/lane_steps.hpp"
#include "geometry/scan_steps.hpp"
#include "geometry/byte_scan.hpp"
#include "geometry/table_sums.hpp"
#include "geometry/coarse_steps.hpp"
#include "geometry/sign_scan.hpp"
#include "geometry/bit_planes.hpp"
#include "geometry/point_scan.hpp"
#include "geometry/sign_sieve.hpp"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

/// Takes the queries from `top` on in groups that are as large as they can be.
template <class Scan, std::size_t Queries = Scan::most_queries>
code_hit* scan_from(const scan_job& job, std::size_t top, code_hit* hits) {
  for (; top + Queries <= job.count; top += Queries)
    hits = Scan::template run<Queries>(job, top, hits);
  if constexpr (Queries > 1) hits = scan_from<Scan, Queries / 2>(job, top, hits);
  return hits;
}

template <class Scan>
code_hit* scan(const scan_job& job, code_hit* hits) {
  return scan_from<Scan>(job, 0, hits);
}

template <bool Vnni, class Sums>
scan_kernels table_of(const char* name) {
  return {name, Vnni ? 127 : common_query_limit, scan<byte_scan<Vnni>>, scan<sign_scan<Sums>>,
          sieve_with<Vnni, Sums>};
}

void add_tables(std::vector<scan_kernels>& tables, const char* name) {
  tables.push_back(table_of<false, table_sums>(name));
#if HWY_TARGET == HWY_AVX3
  if (!platform::usable_x86_vectors().avx512_vnni) return;
  tables.push_back(table_of<true, table_sums>("AVX-512 VNNI"));
  if (!platform::usable_x86_vectors().avx512_vbmi) return;
  tables.push_back(table_of<true, wide_table_sums>("AVX-512 VBMI"));
#endif
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

const std::vector<scan_kernels>& usable_scan_kernels() {
  static const auto tables = [] {
    std::vector<scan_kernels> made;
    for (const auto& maker : HASHBOUND_USABLE_KERNELS(add_tables)) maker.run(made, maker.name);
    return made;
  }();
  return tables;
}

}  // namespace hashbound::detail
#endif
