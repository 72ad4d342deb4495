// Both layers of signs for single points, which a sieve has let through. This is a part of
// scan_kernels.cpp, which includes it once a target.

#if HWY_NATIVE_FMA
HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

/// The bytes from four places, side by side in each lane.
HWY_INLINE sums four_bytes(const std::array<const std::uint8_t*, 4>& places) {
  const auto at = [&places](std::size_t which) HWY_ATTR {
    return hn::PromoteTo(sum_tag{}, hn::LoadU(hn::Rebind<std::uint8_t, sum_tag>{}, places[which]));
  };
  return hn::Or(hn::Or(at(0), hn::ShiftLeft<8>(at(1))),
                hn::Or(hn::ShiftLeft<16>(at(2)), hn::ShiftLeft<24>(at(3))));
}

/// A point of a tile, for one query.
struct sifted_point {
  std::uint16_t place;
  std::uint16_t query;
};

/// Holds the codes of a tile as [word][point], in words of 64 signs.
template <std::size_t Tile>
class point_scan {
 public:
  point_scan(const scan_job& job, std::uint8_t* room) : job_(&job), room_(room) {}

  /// Takes the block at `first`, whose place in the tile is given.
  HWY_INLINE void take(std::size_t first, std::size_t place) const {
    constexpr hn::ScalableTag<std::uint32_t> tag;
    const std::size_t early = job_->layers[0].code_size;
    const std::size_t size = early + job_->layers[1].code_size;
    for (std::size_t byte = 0; byte < size; byte += 8) {
      auto* out = reinterpret_cast<std::uint32_t*>(room_ + byte / 8 * word_stride + 8 * place);
      for (std::size_t lane = 0; lane < block_points; lane += sum_lanes) {
        const auto half_at = [&](std::size_t from) HWY_ATTR {
          const coded_layer& layer = job_->layers[from < early ? 0 : 1];
          const std::size_t within = from < early ? from : from - early;
          const std::uint8_t* own =
              layer.codes + first * layer.code_size + within * block_points + lane;
          return hn::BitCast(tag, four_bytes({own, own + 16, own + 32, own + 48}));
        };
        // The integers of the padding are 0, so its bits do not matter.
        hn::StoreInterleaved2(half_at(byte), half_at(std::min(byte + 4, size - 4)), tag,
                              out + 2 * lane);
      }
    }
  }

  /// `start` is the tile's first position. It overwrites the points, and three more. Returns the
  /// end of the hits.
  HWY_NOINLINE code_hit* run(std::size_t start, sifted_point* points, std::size_t count,
                             code_hit* hits) const {
    const scan_job job = *job_;
    // The last layer rules out more, and so comes first.
    std::size_t kept = 0;
    with_sums<1>(points, count, [&](sifted_point point, const coded_query& query, int sum) {
      points[kept] = point;
      kept += passes<1>(job, start + point.place, query, sum, hits[kept].value) ? 1 : 0;
    });
    const code_hit* next = hits;
    with_sums<0>(points, kept, [&](sifted_point point, const coded_query& query, int sum) {
      const std::size_t position = start + point.place;
      const bool is_live = job.live == nullptr ||
                           (job.live[position / block_points] >> position % block_points & 1) != 0;
      *hits = {static_cast<std::uint32_t>(position), point.query, next++->value};
      float value = 0;
      const bool is_wanted = is_live && position >= job.begin && position < query.end;
      hits += is_wanted && passes<0>(job, position, query, sum, value) ? 1 : 0;
    });
    return hits;
  }

 private:
  /// A line more, so that the words of a point do not all share one set of the cache.
  static constexpr std::size_t word_stride = 8 * Tile + 64;

  /// As test_points().
  template <std::size_t Layer>
  HWY_INLINE static bool passes(const scan_job& job, std::size_t position, const coded_query& query,
                                int sum, float& value) {
    const coded_layer& points = job.layers[Layer];
    const float product = static_cast<float>(sum) * query.step + query.biases[Layer];
    const float own = points.bases[position] + query.offset - points.steps[position] * product;
    const bool is_near = own - points.errors[position] * query.weights[Layer] <= query.limit;
    value = own;
    return is_near;
  }

  /// Calls take(point, its query, its sum up to the layer) for each in turn.
  template <std::size_t Layer, class Take>
  HWY_INLINE void with_sums(sifted_point* points, std::size_t count, const Take& take) const {
    const std::size_t words =
        divide_up(job_->layers[0].code_size + Layer * job_->layers[1].code_size, 8);
    const coded_query* queries = job_->queries;
    std::fill_n(points + count, 3, sifted_point{});
    std::array<std::uint16_t, 64> totals;
    for (std::size_t first = 0; first < count; first += totals.size()) {
      const std::size_t size = std::min(totals.size(), count - first);
      for (std::size_t at = 0; at < size; at += 4) {
        const sifted_point later = points[std::min(first + at + 16, count - 1)];
        prefetch_start(
            std::span{queries[later.query].coarse.query->integers[Layer], 64 * words - 63});
        store(reinterpret_cast<char*>(&totals[at]),
              four_sums<Layer>(queries, points + first + at, words));
      }
      for (std::size_t at = 0; at < size; ++at) {
        const sifted_point point = points[first + at];
        const coded_query& query = queries[point.query];
        take(point, query,
             static_cast<std::uint16_t>(totals[at] + query.coarse.query->excesses[Layer]));
      }
    }
  }

  /// Each in 16 bits, which may wrap round.
  template <std::size_t Layer>
  [[nodiscard]] HWY_INLINE std::uint64_t four_sums(const coded_query* queries,
                                                   const sifted_point* points,
                                                   std::size_t words) const {
    constexpr byte_tag tag;
    std::array<const std::uint8_t*, 4> integers;
    std::array<std::size_t, 4> places;
    std::array<hn::Vec<pair_tag>, 4> totals;
#pragma GCC unroll 4
    for (std::size_t at = 0; at < 4; ++at) {
      integers[at] = queries[points[at].query].coarse.query->integers[Layer];
      places[at] = points[at].place;
      totals[at] = hn::Zero(pair_tag{});
    }
    const std::uint8_t* bits = room_;
    for (std::size_t first = 0; first < 64 * words; first += 64, bits += word_stride) {
#pragma GCC unroll 16
      for (std::size_t each = 0; each < 4 * 64 / plane_bytes; ++each) {
        const std::size_t at = each % 4;
        const std::size_t sign = each / 4 * plane_bytes;
        const auto chosen =
            hn::IfThenElse(hn::LoadMaskBits(tag, bits + 8 * places[at] + sign / 8),
                           hn::Load(tag, integers[at] + first + sign), hn::Set(tag, 128));
        totals[at] = hn::Add(totals[at], hn::BitCast(pair_tag{}, hn::SumsOf8(chosen)));
      }
    }
    const auto wide = [&totals](std::size_t at)
                          HWY_ATTR { return hn::BitCast(plane_tag{}, totals[at]); };
    const auto part = in_one_part(hn::BitCast(
        pair_tag{}, hn::Or(hn::Or(wide(0), hn::ShiftLeft<16>(wide(1))),
                           hn::Or(hn::ShiftLeft<32>(wide(2)), hn::ShiftLeft<48>(wide(3))))));
    constexpr hn::Full64<std::uint16_t> half;
    return hn::GetLane(hn::BitCast(hn::Full64<std::uint64_t>{},
                                   hn::Add(hn::LowerHalf(half, part), hn::UpperHalf(half, part))));
  }

  const scan_job* job_;
  std::uint8_t* room_;
};

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
