// Highway compiles this file once a target. The compiler is told not to fuse operations by itself.

#include "geometry/scan_kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include <hashbound/core/detail/bits.hpp>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/scan_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// It must follow those.
#include "geometry/lane_steps.hpp"

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

using sum_tag = hn::ScalableTag<std::int32_t>;
using sums = hn::Vec<sum_tag>;
constexpr std::size_t sum_lanes = hn::MaxLanes(sum_tag{});

using value_tag = hn::ScalableTag<float>;
using values = hn::Vec<value_tag>;

/// Of one query and the points from `first` on. Returns a bit for each that passes the layer.
template <bool Signs, std::size_t Layer>
HWY_INLINE unsigned test_points(const scan_job& job, std::size_t first, const coded_query& query,
                                sums totals, values& value) {
  constexpr value_tag tag;
  const coded_layer& points = job.layers[Layer];
  const values errors = hn::LoadU(tag, points.errors + first);
  values product = hn::Mul(hn::ConvertTo(tag, totals), hn::Set(tag, query.step));
  values weight = hn::Set(tag, query.weights[Layer]);
  if constexpr (Signs) {
    product = hn::Add(product, hn::Set(tag, query.biases[Layer]));
  } else {
    weight = hn::Add(weight, hn::Mul(errors, hn::Set(tag, job.bend)));
  }
  value = hn::Sub(hn::Add(hn::LoadU(tag, points.bases + first), hn::Set(tag, query.offset)),
                  hn::Mul(hn::LoadU(tag, points.steps + first), product));
  const auto near = hn::Le(hn::Sub(value, hn::Mul(errors, weight)), hn::Set(tag, query.limit));
  return static_cast<unsigned>(bits_of(tag, near));
}

/// `near` has a bit for each of so many points from `first` on, within one block.
template <std::size_t Count>
HWY_NOINLINE code_hit* list_hits(const scan_job& job, std::size_t first, std::size_t which,
                                 unsigned near, const std::int32_t* value_bits, code_hit* hits) {
  if (job.values != nullptr) {
    const std::size_t place = first - (job.begin - job.begin % block_points);
    std::memcpy(job.values + which * job.values_each + place, value_bits, Count * sizeof(float));
    return hits;
  }
  if (job.live != nullptr) near &= unsigned{job.live[first / block_points]} >> first % block_points;
  const std::size_t begin = job.begin;
  const std::size_t end = job.queries[which].end;
  for (; near != 0; near &= near - 1) {
    const auto lane = static_cast<std::size_t>(std::countr_zero(near));
    if (first + lane < begin || first + lane >= end) continue;
    *hits++ = {static_cast<std::uint32_t>(first + lane), static_cast<std::uint32_t>(which),
               std::bit_cast<float>(value_bits[lane])};
  }
  return hits;
}

/// Whether a mask leaves none of so many points from `first` on, nor of the rest of their blocks.
template <std::size_t Count>
HWY_INLINE bool none_is_live(const scan_job& job, std::size_t first) {
  if (job.live == nullptr) return false;
  unsigned any = job.live[(first + Count - 1) / block_points];
  for (std::size_t at = 0; at < Count; at += block_points)
    any |= job.live[(first + at) / block_points];
  return any == 0;
}

/// Adds to each lane the four products of its unsigned bytes in `points` and its signed ones in
/// `query`. Highway has no such operation.
template <bool Vnni>
HWY_INLINE sums add_products(sums totals, sums points, sums query) {
#if HWY_TARGET == HWY_AVX3
  if constexpr (Vnni) {
    asm("vpdpbusd %2, %1, %0" : "+v"(totals.raw) : "v"(points.raw), "v"(query.raw));
    return totals;
  }
  const auto pairs = _mm512_maddubs_epi16(points.raw, query.raw);
  return hn::Add(totals, sums{_mm512_madd_epi16(pairs, _mm512_set1_epi16(1))});
#elif HWY_TARGET == HWY_AVX2
  const auto pairs = _mm256_maddubs_epi16(points.raw, query.raw);
  return hn::Add(totals, sums{_mm256_madd_epi16(pairs, _mm256_set1_epi16(1))});
#elif HWY_TARGET == HWY_SSSE3
  const auto pairs = _mm_maddubs_epi16(points.raw, query.raw);
  return hn::Add(totals, sums{_mm_madd_epi16(pairs, _mm_set1_epi16(1))});
#else
  for (int byte = 0; byte < 4; ++byte) {
    const sums own = hn::And(hn::ShiftRightSame(points, 8 * byte), hn::Set(sum_tag{}, 255));
    totals =
        hn::Add(totals, hn::Mul(own, hn::ShiftRight<24>(hn::ShiftLeftSame(query, 24 - 8 * byte))));
  }
  return totals;
#endif
}

/// Scans 8-bit codes for the queries from `top` on.
template <bool Vnni>
struct byte_scan {
  static constexpr std::size_t most_queries = 4;

  template <std::size_t Queries>
  HWY_NOINLINE static code_hit* run(const scan_job& job, std::size_t top, code_hit* hits) {
    constexpr std::size_t vectors = Queries == 1 ? 4 : 2;
    const std::size_t width = job.layers[0].code_size;
    const coded_query* queries = job.queries + top;
    for (std::size_t first = job.begin - job.begin % sum_lanes; first < queries->end;
         first += vectors * sum_lanes) {
      if (none_is_live<vectors * sum_lanes>(job, first)) continue;
      std::array<const std::int32_t*, vectors> words{};
      for (std::size_t at = 0; at < vectors; ++at) {
        const std::size_t point = first + at * sum_lanes;
        const std::size_t place = point % block_points;
        words[at] =
            reinterpret_cast<const std::int32_t*>(job.layers[0].codes + (point - place) * width) +
            place;
      }
      std::array<sums, Queries * vectors> dots;
#pragma GCC unroll 16
      for (std::size_t at = 0; at < dots.size(); ++at) {
        const auto sum = static_cast<std::uint32_t>(queries[at / vectors].sum);
        dots[at] = hn::Set(sum_tag{}, static_cast<std::int32_t>(0 - 128 * sum));
      }
      for (std::size_t coordinate = 0; coordinate < width; coordinate += 4) {
#pragma GCC unroll 16
        for (std::size_t at = 0; at < dots.size(); ++at) {
          const auto* four = reinterpret_cast<const char*>(queries[at / vectors].code + coordinate);
          dots[at] = add_products<Vnni>(
              dots[at], hn::LoadU(sum_tag{}, words[at % vectors] + coordinate / 4 * block_points),
              hn::Set(sum_tag{}, load<std::int32_t>(four)));
        }
      }
#pragma GCC unroll 16
      for (std::size_t at = 0; at < dots.size(); ++at) {
        const std::size_t point = first + at % vectors * sum_lanes;
        values value;
        const unsigned near =
            test_points<false, 0>(job, point, queries[at / vectors], dots[at], value);
        if (HWY_LIKELY(near == 0)) continue;
        std::array<std::int32_t, sum_lanes> own;
        hn::StoreU(hn::BitCast(sum_tag{}, value), sum_tag{}, own.data());
        hits = list_hits<sum_lanes>(job, point, top + at / vectors, near, own.data(), hits);
      }
    }
    return hits;
  }
};

/// One for each point of a block.
using block_sums = std::array<sums, block_points / sum_lanes>;
/// Four bytes of all the points of a block.
constexpr std::size_t group_bytes = 4 * block_points;

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

/// Looks the entries up one by one.
struct table_sums {
  using indices = const std::uint8_t*;
  static constexpr std::size_t most_queries = 1;
  static constexpr std::size_t most_blocks = 1;
  static constexpr std::size_t stride = block_points;

  static table_sums zero() { return {}; }
  static indices indices_at(const std::uint8_t* codes) { return codes; }

  void add(const indices& at, const std::uint8_t* low, const std::uint8_t* high) {
    for (std::size_t point = 0; point < block_points; ++point)
      totals[point] += low[at[point] & 15] + high[at[point] >> 4];
  }

  [[nodiscard]] block_sums finish() const {
    block_sums all;
    for (std::size_t at = 0; at < all.size(); ++at)
      all[at] = hn::LoadU(sum_tag{}, &totals[at * sum_lanes]);
    return all;
  }

  std::array<std::int32_t, block_points> totals{};
};

#else

using byte_tag = hn::ScalableTag<std::uint8_t>;
using pair_tag = hn::ScalableTag<std::uint16_t>;

/// The sum of a vector's parts of 128 bits.
template <class V>
HWY_INLINE auto in_one_part(V parts) {
  if constexpr (hn::MaxLanes(hn::DFromV<V>{}) > 8) {
    const hn::Half<hn::DFromV<V>> half;
    return in_one_part(hn::Add(hn::LowerHalf(half, parts), hn::UpperHalf(half, parts)));
  } else {
    return parts;
  }
}

/// Of two vectors of eight sums.
template <class V>
HWY_INLINE block_sums widened(V low, V high) {
  constexpr sum_tag tag;
  constexpr hn::Rebind<std::uint16_t, sum_tag> narrow;
#if HWY_TARGET == HWY_AVX3
  return {hn::PromoteTo(tag, hn::Combine(narrow, high, low))};
#elif HWY_TARGET == HWY_AVX2
  static_assert(hn::MaxLanes(narrow) == 8);
  return {hn::PromoteTo(tag, low), hn::PromoteTo(tag, high)};
#else
  return {hn::PromoteTo(tag, hn::LowerHalf(narrow, low)),
          hn::PromoteTo(tag, hn::UpperHalf(narrow, low)),
          hn::PromoteTo(tag, hn::LowerHalf(narrow, high)),
          hn::PromoteTo(tag, hn::UpperHalf(narrow, high))};
#endif
}

/// Each 128 bits hold one byte of all a block's points, and look it up in tables of their own.
struct table_sums {
  struct indices {
    hn::Vec<byte_tag> low;
    hn::Vec<byte_tag> high;
  };
  static constexpr std::size_t most_queries = 4;
  static constexpr std::size_t most_blocks = HWY_TARGET == HWY_AVX3 ? 2 : 1;
  static constexpr std::size_t stride = hn::MaxLanes(byte_tag{});

  HWY_INLINE static table_sums zero() { return {hn::Zero(pair_tag{}), hn::Zero(pair_tag{})}; }
  HWY_INLINE static indices indices_at(const std::uint8_t* codes) {
    const auto bytes = hn::LoadU(byte_tag{}, codes);
    return {hn::And(bytes, hn::Set(byte_tag{}, 15)), hn::ShiftRight<4>(bytes)};
  }

  HWY_INLINE void add(const indices& at, const std::uint8_t* low, const std::uint8_t* high) {
    const auto pairs = hn::BitCast(
        pair_tag{}, hn::Add(hn::TableLookupBytes(hn::LoadU(byte_tag{}, low), at.low),
                            hn::TableLookupBytes(hn::LoadU(byte_tag{}, high), at.high)));
    both = hn::Add(both, pairs);
    odd = hn::Add(odd, hn::ShiftRight<8>(pairs));
  }

  [[nodiscard]] HWY_INLINE block_sums finish() const {
    const hn::Full128<std::uint16_t> tag;
    const auto odds = in_one_part(odd);
    const auto evens = hn::Sub(in_one_part(both), hn::ShiftLeft<8>(odds));
    return widened(hn::InterleaveLower(tag, evens, odds), hn::InterleaveUpper(tag, evens, odds));
  }

  /// The sums of the even points plus 256 times those of the odd ones, which may wrap round.
  hn::Vec<pair_tag> both;
  hn::Vec<pair_tag> odd;
};

#endif

#if HWY_TARGET == HWY_AVX3

/// With VBMI a byte chooses among 64 entries, and so among four tables. Then each point's four
/// bytes can be next to each other, and VNNI adds them up in one step.
struct wide_table_sums {
  HWY_INLINE static __m512i chosen(__m512i entries, __m512i places) {
    __m512i result;
    asm("vpermb %2, %1, %0" : "=v"(result) : "v"(places), "v"(entries));
    return result;
  }

  struct indices {
    __m512i low;
    __m512i high;
  };
  static constexpr std::size_t most_queries = 8;
  static constexpr std::size_t most_blocks = 2;
  static constexpr std::size_t stride = 64;

  HWY_INLINE static wide_table_sums zero() { return {hn::Zero(sum_tag{})}; }
  HWY_INLINE static indices indices_at(const std::uint8_t* codes) {
    const __m512i tables = _mm512_set1_epi32(0x30201000);
    const __m512i points =
        _mm512_mullo_epi32(_mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0),
                           _mm512_set1_epi32(0x01010101));
    const __m512i turned = chosen(_mm512_loadu_si512(codes), _mm512_or_si512(points, tables));
    constexpr int and_or = 0xea;
    const __m512i half = _mm512_set1_epi8(15);
    return {_mm512_ternarylogic_epi32(turned, half, tables, and_or),
            _mm512_ternarylogic_epi32(_mm512_srli_epi16(turned, 4), half, tables, and_or)};
  }

  HWY_INLINE void add(const indices& at, const std::uint8_t* low, const std::uint8_t* high) {
    const sums entries{_mm512_add_epi8(chosen(_mm512_loadu_si512(low), at.low),
                                       chosen(_mm512_loadu_si512(high), at.high))};
    totals = add_products<true>(totals, entries, hn::Set(sum_tag{}, 0x01010101));
  }

  [[nodiscard]] HWY_INLINE block_sums finish() const { return {totals}; }

  sums totals;
};

#endif

/// What a stretch of blocks gave for some queries. Entry i is of block i / queries and of query
/// i % queries.
///
/// Each result has its own place, whether or not any point passes. A branch on that would be
/// mispredicted, and a store to a place that depends on it would hold up the loads that follow.
struct stretch_results {
  static constexpr std::size_t size = 256;

  /// Calls visit(entry) for those below `count` in which a point passes.
  template <class Visit>
  HWY_INLINE void for_each_passing(std::size_t count, const Visit& visit) const {
    constexpr hn::ScalableTag<std::uint16_t> tag;
    for (std::size_t first = 0; first < count; first += 64) {
      std::uint64_t none = count - first < 64 ? ~std::uint64_t{0} << (count - first) : 0;
      for (std::size_t at = 0; at < 64; at += hn::MaxLanes(tag))
        none |= bits_of(tag, hn::Eq(hn::LoadU(tag, &near[first + at]), hn::Zero(tag))) << at;
      for (std::uint64_t left = ~none; left != 0; left &= left - 1)
        visit(first + static_cast<std::size_t>(std::countr_zero(left)));
    }
  }

  /// After the first layer the sums, and after the second the bits of the values.
  alignas(64) std::array<std::int32_t, size * block_points> numbers;
  /// A bit for each point that has passed so far.
  alignas(64) std::array<std::uint16_t, size> near;
};

/// Scans signs for the queries from `top` on.
template <class Sums>
struct sign_scan {
  static constexpr std::size_t most_queries = Sums::most_queries;

  /// The sums of a layer for so many blocks from `first` on, which share the loads of the tables.
  template <std::size_t Blocks, std::size_t Queries>
  HWY_INLINE static auto sum_up(const coded_layer& layer, std::size_t first,
                                const std::array<const std::uint8_t*, Queries>& tables) {
    const std::size_t size = layer.code_size * block_points;
    const std::uint8_t* codes = layer.codes + first * layer.code_size;
    std::array<Sums, Queries * Blocks> totals;
#pragma GCC unroll 16
    for (Sums& each : totals) each = Sums::zero();
    for (std::size_t group = 0; group < size; group += group_bytes) {
#pragma GCC unroll 4
      for (std::size_t byte = 0; byte < group_bytes; byte += Sums::stride) {
        std::array<typename Sums::indices, Blocks> own;
#pragma GCC unroll 2
        for (std::size_t at = 0; at < Blocks; ++at)
          own[at] = Sums::indices_at(codes + at * size + group + byte);
#pragma GCC unroll 16
        for (std::size_t at = 0; at < totals.size(); ++at) {
          const std::uint8_t* low = tables[at / Blocks] + 2 * group + byte;
          totals[at].add(own[at % Blocks], low, low + group_bytes);
        }
      }
    }
    return totals;
  }

  /// Takes the sums of one entry's block in this layer alone.
  template <std::size_t Layer>
  HWY_INLINE static void test_block(const scan_job& job, std::size_t first,
                                    const coded_query& query, const block_sums& totals,
                                    stretch_results& results, std::size_t entry) {
    unsigned near = 0;
    for (std::size_t part = 0; part < totals.size(); ++part) {
      const std::size_t lane = part * sum_lanes;
      std::int32_t* kept = &results.numbers[entry * block_points + lane];
      const sums all =
          Layer == 0 ? totals[part] : hn::Add(totals[part], hn::LoadU(sum_tag{}, kept));
      values value;
      near |= test_points<true, Layer>(job, first + lane, query, all, value) << lane;
      hn::StoreU(Layer == 0 ? all : hn::BitCast(sum_tag{}, value), sum_tag{}, kept);
    }
    results.near[entry] =
        static_cast<std::uint16_t>(Layer == 0 ? near : near & results.near[entry]);
  }

  /// Of so many entries, which start with the block at `start`.
  template <std::size_t Queries>
  HWY_INLINE static void first_layer(const scan_job& job, const coded_query* queries,
                                     std::size_t start, std::size_t entries,
                                     stretch_results& results) {
    constexpr std::size_t blocks = Sums::most_blocks;
    const coded_layer& layer = job.layers[0];
    std::array<const std::uint8_t*, Queries> tables;
    for (std::size_t at = 0; at < Queries; ++at) tables[at] = queries[at].code;
    for (std::size_t entry = 0; entry < entries; entry += blocks * Queries) {
      const std::size_t first = start + entry / Queries * block_points;
      if (none_is_live<blocks * block_points>(job, first)) continue;
      for (std::size_t byte = 0; Queries == 1 && byte < blocks * block_points * layer.code_size;
           byte += group_bytes) {
        __builtin_prefetch(layer.codes +
                           std::min(first * layer.code_size + byte + 4096, layer.last_byte));
      }
      const auto totals = sum_up<blocks>(layer, first, tables);
#pragma GCC unroll 16
      for (std::size_t at = 0; at < totals.size(); ++at) {
        test_block<0>(job, first + at % blocks * block_points, queries[at / blocks],
                      totals[at].finish(), results, entry + at % blocks * Queries + at / blocks);
      }
    }
    for (std::size_t entry = 0; job.live != nullptr && entry < entries; ++entry)
      results.near[entry] &= job.live[start / block_points + entry / Queries];
  }

  HWY_INLINE static void prefetch_block(const coded_layer& layer, std::size_t first) {
    for (std::size_t byte = 0; byte < layer.code_size * block_points; byte += group_bytes)
      __builtin_prefetch(layer.codes + first * layer.code_size + byte);
    for (const float* numbers : {layer.steps, layer.bases, layer.errors})
      __builtin_prefetch(numbers + first);
  }

  template <std::size_t Queries>
  HWY_NOINLINE static code_hit* run(const scan_job& given, std::size_t top, code_hit* hits) {
    // No store can change this copy, so it need not be read again after each.
    const scan_job job = given;
    const coded_query* queries = job.queries + top;
    constexpr std::size_t stretch = stretch_results::size / Queries * block_points;
    stretch_results results;
    for (std::size_t start = job.begin - job.begin % block_points; start < queries->end;
         start += stretch) {
      const std::size_t entries =
          divide_up(std::min(stretch, queries->end - start), block_points) * Queries;
      const auto block_of = [start](std::size_t entry) {
        return start + entry / Queries * block_points;
      };
      results.near = {};
      first_layer<Queries>(job, queries, start, entries, results);
      std::array<std::uint16_t, stretch_results::size> passing;
      std::size_t count = 0;
      results.for_each_passing(entries, [&](std::size_t entry) HWY_ATTR {
        passing[count++] = static_cast<std::uint16_t>(entry);
      });
      for (std::size_t at = 0, fetched = 0; at < count; ++at) {
        // In a group, the block is in the cache for all but the first few queries.
        for (; Queries == 1 && fetched < std::min(at + 8, count); ++fetched)
          prefetch_block(job.layers[1], block_of(passing[fetched]));
        const std::size_t first = block_of(passing[at]);
        const coded_query& query = queries[passing[at] % Queries];
        const std::array tables{query.code + 2 * block_points * job.layers[0].code_size};
        test_block<1>(job, first, query, sum_up<1>(job.layers[1], first, tables)[0].finish(),
                      results, passing[at]);
      }
      results.for_each_passing(entries, [&](std::size_t entry) HWY_ATTR {
        hits = list_hits<block_points>(given, block_of(entry), top + entry % Queries,
                                       results.near[entry], &results.numbers[entry * block_points],
                                       hits);
      });
    }
    return hits;
  }
};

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

void add_tables(std::vector<scan_kernels>& tables, const char* name) {
  tables.push_back({name, common_query_limit, scan<byte_scan<false>>, scan<sign_scan<table_sums>>});
#if HWY_TARGET == HWY_AVX3
  if (!__builtin_cpu_supports("avx512vnni")) return;
  tables.push_back({"AVX-512 VNNI", 127, scan<byte_scan<true>>, scan<sign_scan<table_sums>>});
  if (!__builtin_cpu_supports("avx512vbmi")) return;
  tables.push_back({"AVX-512 VBMI", 127, scan<byte_scan<true>>, scan<sign_scan<wide_table_sums>>});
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
