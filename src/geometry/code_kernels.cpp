// Highway compiles this file once a target.

#include "geometry/code_kernels.hpp"

#include <array>
#include <bit>

#include <hashbound/core/detail/bits.hpp>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/code_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using float_tag = hn::ScalableTag<float>;
using int_tag = hn::ScalableTag<std::int32_t>;
using floats = hn::Vec<float_tag>;
using ints = hn::Vec<int_tag>;
constexpr std::size_t lanes = hn::MaxLanes(float_tag{});

HWY_INLINE floats load_floats(const float* source) { return hn::LoadU(float_tag{}, source); }
HWY_INLINE floats spread(float value) { return hn::Set(float_tag{}, value); }

template <class V>
HWY_INLINE auto total(V sums) {
  return hn::GetLane(hn::SumOfLanes(hn::DFromV<V>{}, sums));
}

/// Adds to each lane the four products of its unsigned bytes in `points` and its signed ones in
/// `query`. Highway has no such operation.
template <bool Vnni>
HWY_INLINE ints add_products(ints sums, ints points, ints query) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (Vnni) {
    asm("vpdpbusd %2, %1, %0" : "+v"(sums.raw) : "v"(points.raw), "v"(query.raw));
    return sums;
  }
  const auto pairs = _mm512_maddubs_epi16(points.raw, query.raw);
  return hn::Add(sums, ints{_mm512_madd_epi16(pairs, _mm512_set1_epi16(1))});
#elif HWY_TARGET == HWY_AVX2
  const auto pairs = _mm256_maddubs_epi16(points.raw, query.raw);
  return hn::Add(sums, ints{_mm256_madd_epi16(pairs, _mm256_set1_epi16(1))});
#elif HWY_TARGET == HWY_SSSE3
  const auto pairs = _mm_maddubs_epi16(points.raw, query.raw);
  return hn::Add(sums, ints{_mm_madd_epi16(pairs, _mm_set1_epi16(1))});
#else
  for (int byte = 0; byte < 4; ++byte) {
    const ints own = hn::And(hn::ShiftRightSame(points, 8 * byte), hn::Set(int_tag{}, 255));
    sums = hn::Add(sums, hn::Mul(own, hn::ShiftRight<24>(hn::ShiftLeftSame(query, 24 - 8 * byte))));
  }
  return sums;
#endif
}

quantised quantise(const float* point, const float* centre, std::size_t width, int limit,
                   std::int8_t* code) {
  floats most = spread(0);
  floats length = most;
  for (std::size_t at = 0; at < width; at += lanes) {
    const floats value = hn::Sub(load_floats(point + at), load_floats(centre + at));
    most = hn::Max(most, hn::Abs(value));
    length = hn::MulAdd(value, value, length);
  }
  const float largest = hn::GetLane(hn::MaxOfLanes(float_tag{}, most));
  const float step = largest < 0x1p-60F ? 0 : largest / static_cast<float>(limit);
  const floats inverse = spread(step == 0 ? 0 : 1 / step);
  ints sum = hn::Zero(int_tag{});
  ints squares = sum;
  floats error = spread(0);
  const hn::Rebind<std::int8_t, int_tag> byte_tag;
  for (std::size_t at = 0; at < width; at += lanes) {
    const floats value = hn::Sub(load_floats(point + at), load_floats(centre + at));
    const ints whole = hn::NearestInt(hn::Mul(value, inverse));
    const floats missed = hn::NegMulAdd(hn::ConvertTo(float_tag{}, whole), spread(step), value);
    sum = hn::Add(sum, whole);
    squares = hn::Add(squares, hn::Mul(whole, whole));
    error = hn::MulAdd(missed, missed, error);
    hn::StoreU(hn::DemoteTo(byte_tag, whole), byte_tag, code + at);
  }
  return {step, total(sum), total(squares), total(length), total(error)};
}

float squared_distance(const float* a, const float* b, std::size_t width) {
  floats sum = spread(0);
  for (std::size_t at = 0; at < width; at += lanes) {
    const floats apart = hn::Sub(load_floats(a + at), load_floats(b + at));
    sum = hn::MulAdd(apart, apart, sum);
  }
  return total(sum);
}

float squared_length(const float* vector, std::size_t width) {
  floats sum = spread(0);
  for (std::size_t at = 0; at < width; at += lanes) {
    sum = hn::MulAdd(load_floats(vector + at), load_floats(vector + at), sum);
  }
  return total(sum);
}

struct scan_job {
  const coded_points& points;
  std::size_t begin;
  std::size_t end;
  const coded_query* queries;
};

/// Turns the dot products of one query and the points from `first` on into hits.
HWY_INLINE code_hit* add_hits(const scan_job& job, std::size_t first, std::size_t which, ints dots,
                              code_hit* hits) {
  const coded_query& query = job.queries[which];
  const floats cross =
      hn::Mul(hn::ConvertTo(float_tag{}, dots), load_floats(job.points.steps + first));
  const floats squares = hn::Add(load_floats(job.points.squares + first), spread(query.square));
  const floats distance = hn::NegMulAdd(cross, spread(2 * query.step), squares);
  const floats reach = hn::Add(load_floats(job.points.errors + first), spread(query.reach));
  const auto near = hn::Le(distance, hn::Mul(reach, reach));
  if (HWY_LIKELY(hn::AllFalse(float_tag{}, near))) return hits;
  std::array<float, lanes> distances{};
  hn::StoreU(distance, float_tag{}, distances.data());
  std::array<std::uint8_t, 8> mask{};
  hn::StoreMaskBits(float_tag{}, near, mask.data());
  for (auto left = std::bit_cast<std::uint64_t>(mask); left != 0; left &= left - 1) {
    const auto lane = static_cast<std::size_t>(std::countr_zero(left));
    if (first + lane < job.begin || first + lane >= job.end) continue;
    *hits++ = {static_cast<std::uint32_t>(first + lane), static_cast<std::uint32_t>(which),
               distances[lane]};
  }
  return hits;
}

template <bool Vnni, std::size_t Queries, std::size_t Vectors>
HWY_NOINLINE code_hit* scan_tiles(const scan_job& job, code_hit* hits) {
  const std::size_t width = job.points.width;
  std::array<const char*, Queries> queries{};
  for (std::size_t at = 0; at < Queries; ++at) {
    queries[at] = reinterpret_cast<const char*>(job.queries[at].code);
  }
  for (std::size_t first = job.begin - job.begin % lanes; first < job.end;
       first += Vectors * lanes) {
    std::array<const std::int32_t*, Vectors> words{};
    for (std::size_t at = 0; at < Vectors; ++at) {
      const std::size_t point = first + at * lanes;
      const std::size_t place = point % block_points;
      words[at] =
          reinterpret_cast<const std::int32_t*>(job.points.codes + (point - place) * width) + place;
    }
    std::array<ints, Queries * Vectors> dots;
#pragma GCC unroll 16
    for (std::size_t at = 0; at < dots.size(); ++at) {
      dots[at] = hn::Set(int_tag{}, -128 * job.queries[at / Vectors].sum);
    }
    for (std::size_t coordinate = 0; coordinate < width; coordinate += 4) {
#pragma GCC unroll 16
      for (std::size_t at = 0; at < dots.size(); ++at) {
        dots[at] = add_products<Vnni>(
            dots[at], hn::LoadU(int_tag{}, words[at % Vectors] + coordinate / 4 * block_points),
            hn::Set(int_tag{}, load<std::int32_t>(queries[at / Vectors] + coordinate)));
      }
    }
#pragma GCC unroll 16
    for (std::size_t at = 0; at < dots.size(); ++at) {
      hits = add_hits(job, first + at % Vectors * lanes, at / Vectors, dots[at], hits);
    }
  }
  return hits;
}

template <bool Vnni>
code_hit* scan(const coded_points& points, std::size_t begin, std::size_t end,
               const coded_query* queries, std::size_t count, code_hit* hits) {
  const scan_job job{points, begin, end, queries};
  if (count == 1) return scan_tiles<Vnni, 1, 4>(job, hits);
  if (count == 2) return scan_tiles<Vnni, 2, 2>(job, hits);
  if (count == 3) return scan_tiles<Vnni, 3, 2>(job, hits);
  return scan_tiles<Vnni, scan_queries, 2>(job, hits);
}

void add_tables(std::vector<code_kernels>& tables, const char* name) {
  // Two products of 255 and 63 fit 16 bits.
  tables.push_back({name, 63, quantise, squared_distance, squared_length, scan<false>});
#if HWY_TARGET == HWY_AVX3
  if (__builtin_cpu_supports("avx512vnni")) {
    tables.push_back({"AVX-512 VNNI", 127, quantise, squared_distance, squared_length, scan<true>});
  }
#endif
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

const std::vector<code_kernels>& usable_code_kernels() {
  static const auto tables = [] {
    std::vector<code_kernels> made;
    for (const auto& maker : HASHBOUND_USABLE_KERNELS(add_tables)) maker.run(made, maker.name);
    return made;
  }();
  return tables;
}

}  // namespace hashbound::detail
#endif
