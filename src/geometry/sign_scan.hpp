// The scan of signs. This is a part of scan_kernels.cpp, which includes it once a target.

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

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
      for (const std::size_t bit : set_bits{~none}) visit(first + bit);
    }
  }

  /// GCC would do this with an instruction that is slow to start.
  HWY_INLINE void let_none_pass() {
    constexpr hn::ScalableTag<std::uint16_t> tag;
    for (std::size_t at = 0; at < size; at += hn::MaxLanes(tag))
      hn::Store(held(hn::Zero(tag)), tag, &near[at]);
  }

  /// The sums of the layers so far.
  alignas(64) std::array<std::int32_t, size * block_points> totals;
  /// A bit for each point that has passed so far.
  alignas(64) std::array<std::uint16_t, size> near;
};

/// Scans signs for the queries from `top` on.
template <class Sums>
struct sign_scan {
  static constexpr std::size_t most_queries = Sums::most_queries;
  /// A block's test is a long chain of steps. With AVX2 it would hold up the next block's sums, so
  /// there a whole stretch is first summed, and then tested.
  static constexpr bool tests_later = HWY_TARGET == HWY_AVX2;

  /// The sums of a layer for so many blocks from `first` on, which share the loads of the tables.
  /// It may fetch later blocks meanwhile, a line for each that it reads.
  template <std::size_t Blocks, bool Fetches = false, std::size_t Queries>
  HWY_INLINE static auto sum_up(const coded_layer& layer, std::size_t first,
                                const std::array<const std::uint8_t*, Queries>& tables) {
    const std::size_t size = layer.code_size * block_points;
    const std::uint8_t* codes = layer.codes + first * layer.code_size;
    const std::uint8_t* later =
        layer.codes + std::min(first * layer.code_size + 4096, layer.last_byte + 1 - Blocks * size);
    std::array<Sums, Queries * Blocks> totals;
#pragma GCC unroll 16
    for (Sums& each : totals) each = Sums::zero();
    for (std::size_t group = 0; group < size; group += group_bytes) {
      for (std::size_t at = 0; Fetches && at < Blocks; ++at)
        __builtin_prefetch(later + Blocks * group + at * group_bytes);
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

  /// Of one block in one layer, with the tables of all layers.
  template <std::size_t Layer>
  HWY_INLINE static block_sums sum_of(const scan_job& job, std::size_t first,
                                      const std::uint8_t* tables) {
    const std::array own{tables + Layer * 2 * block_points * job.layers[0].code_size};
    return sum_up<1>(job.layers[Layer], first, own)[0].finish();
  }

  HWY_INLINE static block_sums sum_of_all(const scan_job& job, std::size_t first,
                                          const std::uint8_t* tables) {
    block_sums all = sum_of<0>(job, first, tables);
    const block_sums second = sum_of<1>(job, first, tables);
    for (std::size_t part = 0; part < all.size(); ++part)
      all[part] = hn::Add(all[part], second[part]);
    return all;
  }

  /// Takes the sums of one entry's block in this layer alone. Returns a bit for each point that
  /// passes it.
  template <std::size_t Layer>
  HWY_INLINE static std::uint16_t test_block(const scan_job& job, std::size_t first,
                                             const coded_query& query, const block_sums& totals,
                                             stretch_results& results, std::size_t entry) {
    unsigned near = 0;
    for (std::size_t part = 0; part < totals.size(); ++part) {
      const std::size_t lane = part * sum_lanes;
      std::int32_t* kept = &results.totals[entry * block_points + lane];
      const sums all =
          Layer == 0 ? totals[part] : hn::Add(totals[part], hn::LoadU(sum_tag{}, kept));
      values value;
      near |= test_points<true, Layer>(job, first + lane, query, all, value) << lane;
      hn::StoreU(all, sum_tag{}, kept);
    }
    return static_cast<std::uint16_t>(near);
  }

  HWY_INLINE static void prefetch_numbers(const coded_layer& layer, std::size_t first) {
    for (const float* numbers : {layer.steps, layer.bases, layer.errors})
      __builtin_prefetch(numbers + first);
  }

  /// `kept` has the first layer's sums for each entry.
  template <std::size_t Queries>
  HWY_INLINE static void test_kept(const scan_job& job, const coded_query* queries,
                                   std::size_t start, std::size_t entries,
                                   const std::uint16_t* kept, stretch_results& results) {
    constexpr hn::Rebind<std::uint16_t, sum_tag> narrow;
    for (std::size_t at = 0; at < Queries; ++at) {
      const coded_query query = queries[at];
      for (std::size_t entry = at, first = start; entry < entries;
           entry += Queries, first += block_points) {
        block_sums own;
        for (std::size_t part = 0; part < own.size(); ++part) {
          own[part] = hn::PromoteTo(
              sum_tag{}, hn::LoadU(narrow, kept + entry * block_points + part * sum_lanes));
        }
        results.near[entry] = test_block<0>(job, first, query, own, results, entry);
      }
    }
  }

  /// Of so many entries, which start with the block at `start`.
  template <std::size_t Queries>
  HWY_INLINE static void first_layer(const scan_job& job, const coded_query* queries,
                                     std::size_t start, std::size_t entries,
                                     stretch_results& results) {
    constexpr std::size_t blocks = Sums::blocks_for(Queries);
    const coded_layer& layer = job.layers[0];
    alignas(64) std::array<std::uint16_t, stretch_results::size * block_points> kept;
    std::array<const std::uint8_t*, Queries> tables;
    for (std::size_t at = 0; at < Queries; ++at) tables[at] = queries[at].code;
    for (std::size_t entry = 0; entry < entries; entry += blocks * Queries) {
      const std::size_t first = start + entry / Queries * block_points;
      const auto totals = sum_up<blocks, Queries == 1>(layer, first, tables);
#pragma GCC unroll 16
      for (std::size_t at = 0; at < totals.size(); ++at) {
        const std::size_t block = first + at % blocks * block_points;
        const std::size_t own = entry + at % blocks * Queries + at / blocks;
        if constexpr (tests_later) {
          totals[at].store(&kept[own * block_points]);
          if (Queries == 1) prefetch_numbers(layer, block);
        } else {
          results.near[own] =
              test_block<0>(job, block, queries[at / blocks], totals[at].finish(), results, own);
        }
      }
    }
    if constexpr (tests_later)
      test_kept<Queries>(job, queries, start, entries, kept.data(), results);
    for (std::size_t entry = 0; job.live != nullptr && entry < entries; ++entry)
      results.near[entry] &= job.live[start / block_points + entry / Queries];
  }

  /// Lets the points pass that a mask leaves. Returns whether a third of the blocks have none.
  template <std::size_t Queries>
  HWY_INLINE static bool is_sparse(const scan_job& job, std::size_t start, std::size_t entries,
                                   stretch_results& results) {
    if (job.live == nullptr) return false;
    const std::uint16_t* live = job.live + start / block_points;
    unsigned empty = 0;
    for (std::size_t entry = 0; entry < entries; ++entry) {
      results.near[entry] = live[entry / Queries];
      empty += live[entry / Queries] == 0 ? 1 : 0;
    }
    return 3 * std::size_t{empty} >= entries;
  }

  HWY_INLINE static void prefetch_block(const coded_layer& layer, std::size_t first) {
    for (std::size_t byte = 0; byte < layer.code_size * block_points; byte += group_bytes)
      __builtin_prefetch(layer.codes + first * layer.code_size + byte);
    prefetch_numbers(layer, first);
  }

  /// Tests one layer of only the blocks in which a point has passed so far.
  template <std::size_t Layer, std::size_t Queries>
  HWY_INLINE static void test_passing(const scan_job& job, const coded_query* queries,
                                      std::size_t start, std::size_t entries,
                                      stretch_results& results) {
    std::array<std::uint16_t, stretch_results::size> passing;
    std::size_t count = 0;
    results.for_each_passing(entries, [&](std::size_t entry) HWY_ATTR {
      passing[count++] = static_cast<std::uint16_t>(entry);
    });
    const auto block_of = [&](std::size_t at) {
      return start + passing[at] / Queries * block_points;
    };
    for (std::size_t at = 0, fetched = 0; at < count; ++at) {
      // In a group, the block is in the cache for all but the first few queries.
      for (; Queries == 1 && fetched < std::min(at + 8, count); ++fetched)
        prefetch_block(job.layers[Layer], block_of(fetched));
      const std::size_t entry = passing[at];
      const coded_query& query = queries[entry % Queries];
      const block_sums totals = sum_of<Layer>(job, block_of(at), query.code);
      results.near[entry] &= test_block<Layer>(job, block_of(at), query, totals, results, entry);
    }
  }

  /// `near` has the points of a block that have passed both layers, with these sums.
  HWY_NOINLINE static code_hit* list_block(const scan_job& job, std::size_t first,
                                           std::size_t which, unsigned near,
                                           const std::int32_t* totals, code_hit* hits) {
    constexpr sum_tag tag;
    const coded_query& query = job.queries[which];
    if (job.rows != nullptr) __builtin_prefetch(job.rows + std::max(first, job.begin));
    if (const coarse_query* coarse = query.coarse.query) {
      const block_sums changes = sum_of_all(job, first, coarse->tables);
      const sums start = hn::Sub(origin_bits(), hn::Set(tag, coarse->shift));
      for (std::size_t lane = 0; lane < block_points; lane += sum_lanes) {
        // Without the instruction, fusing takes long.
        if (HWY_NATIVE_FMA == 0 && (near >> lane) % (1U << sum_lanes) == 0) continue;
        const sums bits =
            hn::Add(hn::Add(hn::LoadU(tag, totals + lane), start), changes[lane / sum_lanes]);
        const auto fails =
            coarse_numbers{query.coarse}.fails(bits, coarse_points_at(job, first + lane));
        near &= ~(static_cast<unsigned>(bits_of(value_tag{}, fails)) << lane);
      }
    }
    std::array<std::int32_t, block_points> value_bits;
    for (std::size_t lane = 0; lane < block_points; lane += sum_lanes) {
      values value;
      test_points<true, 1>(job, first + lane, query, hn::LoadU(tag, totals + lane), value);
      hn::StoreU(hn::BitCast(tag, value), tag, &value_bits[lane]);
    }
    return list_hits<block_points>(job, first, which, near, value_bits.data(), hits);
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
      results.let_none_pass();
      if (is_sparse<Queries>(job, start, entries, results)) {
        test_passing<0, Queries>(job, queries, start, entries, results);
      } else {
        first_layer<Queries>(job, queries, start, entries, results);
      }
      test_passing<1, Queries>(job, queries, start, entries, results);
      results.for_each_passing(entries, [&](std::size_t entry) HWY_ATTR {
        hits = list_block(given, start + entry / Queries * block_points, top + entry % Queries,
                          results.near[entry], &results.totals[entry * block_points], hits);
      });
    }
    return hits;
  }
};

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
