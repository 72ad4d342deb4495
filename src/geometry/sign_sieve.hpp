// The scan of signs for many queries. This is a part of scan_kernels.cpp, which includes it once a
// target.
//
// The codes of a *tile* of points are turned into planes once. Each query then makes its coarse
// test by adding up the planes of the signs that it lists, which takes a few steps for hundreds of
// points. The few points that pass are scanned one by one.

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

#if HWY_NATIVE_FMA

template <bool Vnni, class Sums>
class sign_sieve {
 public:
  static void run(const scan_job& job, sieve_setting& setting, const hit_sink& take) {
    sign_sieve sieve{job, setting};
    std::array<sifted_point, sieve_setting::most_hits + 3> points;
    std::size_t queries = job.count;
    for (std::size_t start = job.begin - job.begin % tile; start < job.queries->end;
         start += tile) {
      sieve.move_to(start);
      while (job.queries[queries - 1].end <= start) --queries;
      sifted_point* end = points.data();
      for (std::size_t top = 0; top < queries; top += together) {
        const std::size_t count = std::min(together, queries - top);
        sieve.test({job.queries + top, count});
        end = sieve.list_passing(top, end);
        const auto passing = static_cast<std::size_t>(end - points.data());
        if (top + count < queries && passing + together * tile <= sieve_setting::most_hits)
          continue;
        take(sieve.points_.run(start, points.data(), passing, setting.hits));
        end = points.data();
      }
    }
  }

 private:
  static constexpr std::size_t tile = 8 * plane_bytes;
  static constexpr std::size_t together = scan_queries;

  sign_sieve(const scan_job& job, sieve_setting& setting)
      : job_(&job),
        setting_(&setting),
        points_(job, setting.room + (8 * (job.layers[0].code_size + job.layers[1].code_size) + 1) *
                                        plane_bytes) {}

  /// The last tile may reach past the codes, and then repeats their last block.
  [[nodiscard]] std::size_t block_at(std::size_t position) const {
    const coded_layer& layer = job_->layers[0];
    return std::min(position - position % block_points,
                    (layer.last_byte + 1) / layer.code_size - block_points);
  }

  /// Writes the plane of each sign, and an empty one. Their order of the points is that in which
  /// test() takes a count from each byte of a lane in turn.
  HWY_NOINLINE void take_codes(std::size_t start) const {
    std::array<std::size_t, tile / sum_lanes> blocks;
    for (std::size_t at = 0; at < blocks.size(); ++at)
      blocks[at] = block_at(start + at * sum_lanes);
    for (std::size_t place = 0; place < tile; place += block_points)
      points_.take(blocks[place / sum_lanes], place);
    std::uint8_t* room = setting_->room;
    for (const coded_layer& layer : job_->layers) {
      for (std::size_t byte = 0; byte < layer.code_size; ++byte, room += tile) {
        const auto part = [&](std::size_t at) {
          return layer.codes + blocks[at] * layer.code_size + byte * block_points +
                 at * sum_lanes % block_points;
        };
        byte_planes all;
#pragma GCC unroll 8
        for (std::size_t at = 0; at < all.size(); ++at) {
          all[at] = hn::BitCast(plane_tag{}, four_bytes({part(4 * at), part(4 * at + 1),
                                                         part(4 * at + 2), part(4 * at + 3)}));
        }
        transpose_bits(all);
#pragma GCC unroll 8
        for (std::size_t at = 0; at < all.size(); ++at)
          store_plane(all[at], room + at * plane_bytes);
      }
    }
    store_plane(hn::Zero(plane_tag{}), room);
  }

  HWY_NOINLINE void move_to(std::size_t start) {
    if (std::exchange(setting_->start, start) != start) take_codes(start);
    const std::size_t first = std::max(job_->begin, start) - start;
    const std::size_t end = std::min(tile, job_->queries->end - start);
    first_ = first - first % plane_bytes;
    end_ = divide_up(end, plane_bytes) * plane_bytes;
    goes_on_ = end < tile;
    for (std::size_t place = first_; place < end_; place += block_points) {
      const block_sums dither =
          sign_scan<Sums>::sum_of_all(*job_, start + place, setting_->dither_tables);
      for (std::size_t part = 0; part < dither.size(); ++part) {
        const std::size_t at = place + part * sum_lanes;
        const coarse_points own = coarse_points_at(*job_, start + at);
        hn::Store(hn::Add(dither[part], origin_bits()), sum_tag{}, &dither_[at]);
        hn::Store(own.bases, value_tag{}, &bases_[at]);
        hn::Store(own.inverses, value_tag{}, &inverses_[at]);
      }
    }
    // Those of other leaves need not pass.
    std::fill(bases_.data() + first_, bases_.data() + first, HUGE_VALF);
    std::fill(bases_.data() + end, bases_.data() + end_, HUGE_VALF);
  }

  HWY_INLINE const std::uint8_t* counts_of(coarse_query& query) {
    if (query.kept_start == setting_->start) return query.kept->counts.data();
    std::uint8_t* room = counts_.data();
    if (goes_on_) {
      query.kept_start = setting_->start;
      room = query.kept->counts.data();
    }
    count_signs(setting_->room, query, room);
    return room;
  }

  /// Adds the unit times one byte of each lane.
  HWY_INLINE static sums add_counts(sums totals, sums counts, int byte, int unit) {
    constexpr sum_tag tag;
    if constexpr (Vnni) return add_products<true>(totals, counts, hn::Set(tag, unit << 8 * byte));
    const sums own = hn::And(hn::ShiftRightSame(counts, 8 * byte), hn::Set(tag, 255));
    return hn::Add(totals, hn::Mul(own, hn::Set(tag, unit)));
  }

  HWY_NOINLINE void test(std::span<const coded_query> queries) {
    fails_.fill(~std::uint64_t{0});
    const int unit = setting_->unit;
    const std::size_t begin = first_;
    const std::size_t end = end_;
    for (std::size_t query = 0; query < queries.size(); ++query) {
      const std::uint8_t* own_counts = counts_of(*queries[query].coarse.query);
      const coarse_numbers numbers{queries[query].coarse};
      auto* out = reinterpret_cast<char*>(&fails_[query * tile / 64]);
      for (std::size_t first = begin; first < end; first += plane_bytes) {
        const sums own = hn::BitCast(sum_tag{}, load_plane(own_counts + first));
        std::uint64_t bits = 0;
#pragma GCC unroll 4
        for (int byte = 0; byte < 4; ++byte) {
          const std::size_t at = first + static_cast<std::size_t>(byte) * sum_lanes;
          const auto fails = numbers.fails(
              add_counts(hn::Load(sum_tag{}, &dither_[at]), own, byte, unit),
              {hn::Load(value_tag{}, &bases_[at]), hn::Load(value_tag{}, &inverses_[at])});
          if constexpr (sum_lanes >= 8) {
            hn::StoreMaskBits(value_tag{}, fails, reinterpret_cast<std::uint8_t*>(out + at / 8));
          } else {
            bits |= bits_of(value_tag{}, fails) << (at - first);
          }
        }
        if constexpr (sum_lanes < 8) store(out + first / 8, static_cast<std::uint16_t>(bits));
      }
    }
  }

  /// Of the queries from `top` on. It may write two more.
  HWY_NOINLINE sifted_point* list_passing(std::size_t top, sifted_point* end) const {
    constexpr plane_tag tag;
    std::uint64_t any = 0;
#pragma GCC unroll 8
    for (std::size_t at = 0; at < fails_.size(); at += hn::MaxLanes(tag))
      any |= bits_of(tag, hn::Ne(hn::Not(hn::Load(tag, &fails_[at])), hn::Zero(tag))) << at;
    for (const std::size_t word : set_bits{any}) {
      const auto query = static_cast<std::uint16_t>(top + word / (tile / 64));
      const std::size_t first = word % (tile / 64) * 64;
      set_bits left{~fails_[word]};
      sifted_point* next = end + std::popcount(left.left);
      // Most words have one or two, and a branch on that would be mispredicted.
      do {
        *end++ = {static_cast<std::uint16_t>(first + *left), query};
        ++left;
        *end++ = {static_cast<std::uint16_t>(first + *left), query};
        ++left;
      } while (end < next);
      end = next;
    }
    return end;
  }

  /// For each point of the tile.
  alignas(64) std::array<std::int32_t, tile> dither_;
  alignas(64) std::array<float, tile> bases_;
  alignas(64) std::array<float, tile> inverses_;
  alignas(64) std::array<std::uint8_t, tile> counts_;
  /// A bit for each, for some queries in turn.
  alignas(64) std::array<std::uint64_t, together * tile / 64> fails_;
  const scan_job* job_;
  sieve_setting* setting_;
  point_scan<tile> points_;
  /// These places of the tile cover those of the leaf, and whether the next leaf may have others.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  bool goes_on_ = false;
};

template <bool Vnni, class Sums>
constexpr decltype(scan_kernels::sift_signs) sieve_with = sign_sieve<Vnni, Sums>::run;

#else

template <bool Vnni, class Sums>
constexpr decltype(scan_kernels::sift_signs) sieve_with = nullptr;

#endif

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
