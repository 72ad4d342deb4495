// The coarse test, as both the scan of signs and the sieve make it. This is a part of
// scan_kernels.cpp, which includes it once a target.

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

/// a b + c with one rounding, on every processor.
HWY_INLINE values fused(values a, values b, values c) {
#if HWY_NATIVE_FMA
  return hn::MulAdd(a, b, c);
#else
  std::array<std::array<float, sum_lanes>, 3> all;
  hn::StoreU(a, value_tag{}, all[0].data());
  hn::StoreU(b, value_tag{}, all[1].data());
  hn::StoreU(c, value_tag{}, all[2].data());
  for (std::size_t lane = 0; lane < sum_lanes; ++lane)
    all[0][lane] = std::fma(all[0][lane], all[1][lane], all[2][lane]);
  return hn::LoadU(value_tag{}, all[0].data());
#endif
}

/// Of some points: base / step, or minus infinity for those that always pass, and 1 / step.
struct coarse_points {
  values bases;
  values inverses;
};

HWY_INLINE coarse_points coarse_points_at(const scan_job& job, std::size_t first) {
  constexpr value_tag tag;
  const coded_layer& last = job.layers.back();
  const values steps = hn::LoadU(tag, last.steps + first);
  const auto is_wide =
      hn::Gt(hn::LoadU(tag, last.errors + first), hn::Mul(steps, hn::Set(tag, job.widest)));
  return {hn::IfThenElse(is_wide, hn::Set(tag, -HUGE_VALF),
                         hn::Div(hn::LoadU(tag, last.bases + first), steps)),
          hn::Div(hn::Set(tag, 1), steps)};
}

/// Added to a coarse sum, this gives the bits of the float that is tested.
HWY_INLINE sums origin_bits() {
  return hn::BitCast(sum_tag{}, hn::Set(value_tag{}, coarse_test::origin));
}

struct coarse_numbers {
  HWY_INLINE explicit coarse_numbers(const coarse_test& test)
      : base_weight(hn::Set(value_tag{}, test.base_weight)),
        weight(hn::Set(value_tag{}, test.weight)),
        least(hn::Set(value_tag{}, test.least)) {}

  [[nodiscard]] HWY_INLINE hn::Mask<value_tag> fails(sums bits, const coarse_points& points) const {
    return hn::Lt(hn::BitCast(value_tag{}, bits),
                  fused(points.bases, base_weight, fused(points.inverses, weight, least)));
  }

  values base_weight;
  values weight;
  values least;
};

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
