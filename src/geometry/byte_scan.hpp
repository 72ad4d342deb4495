// The scan of 8-bit codes. This is a part of scan_kernels.cpp, which includes it once a target.

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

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
          dots[at] = held(add_products<Vnni>(
              dots[at], hn::LoadU(sum_tag{}, words[at % vectors] + coordinate / 4 * block_points),
              hn::Set(sum_tag{}, load<std::int32_t>(four))));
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

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
