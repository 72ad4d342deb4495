// What the scans of bytes and of signs share. This is a part of scan_kernels.cpp, which includes it
// once a target.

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
  for (const std::size_t lane : set_bits{near}) {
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

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
