// Sums of table entries that signs choose, for each kind of processor. This is a part of
// scan_kernels.cpp, which includes it once a target.

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

/// One for each point of a block.
using block_sums = std::array<sums, block_points / sum_lanes>;
/// Four bytes of all the points of a block.
constexpr std::size_t group_bytes = 4 * block_points;

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

/// Looks the entries up one by one.
struct table_sums {
  using indices = const std::uint8_t*;
  static constexpr std::size_t most_queries = 1;
  static constexpr std::size_t stride = block_points;

  static constexpr std::size_t blocks_for(std::size_t /*queries*/) { return 1; }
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
    const hn::Half<hn::DFromV<V> > half;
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
  static constexpr std::size_t stride = hn::MaxLanes(byte_tag{});

  /// As many as have room for their sums in the registers.
  static constexpr std::size_t blocks_for(std::size_t queries) {
    return HWY_TARGET == HWY_AVX3 || (HWY_TARGET == HWY_AVX2 && queries <= 2) ? 2 : 1;
  }
  HWY_INLINE static table_sums zero() { return {hn::Zero(pair_tag{}), hn::Zero(pair_tag{})}; }
  HWY_INLINE static indices indices_at(const std::uint8_t* codes) {
    const auto bytes = held(hn::LoadU(byte_tag{}, codes));
    return {hn::And(bytes, hn::Set(byte_tag{}, 15)), hn::ShiftRight<4>(bytes)};
  }

  HWY_INLINE void add(const indices& at, const std::uint8_t* low, const std::uint8_t* high) {
    const auto pairs = hn::BitCast(
        pair_tag{}, hn::Add(hn::TableLookupBytes(held(hn::LoadU(byte_tag{}, low)), at.low),
                            hn::TableLookupBytes(held(hn::LoadU(byte_tag{}, high)), at.high)));
    both = held(hn::Add(both, pairs));
    odd = held(hn::Add(odd, hn::ShiftRight<8>(pairs)));
  }

  [[nodiscard]] HWY_INLINE block_sums finish() const {
    const hn::Full128<std::uint16_t> tag;
    const auto odds = in_one_part(odd);
    const auto evens = hn::Sub(in_one_part(both), hn::ShiftLeft<8>(odds));
    return widened(hn::InterleaveLower(tag, evens, odds), hn::InterleaveUpper(tag, evens, odds));
  }

#if HWY_TARGET == HWY_AVX2
  /// Writes the same in 16 bits each, with only one step from one half of a vector to the other.
  HWY_INLINE void store(std::uint16_t* out) const {
    constexpr pair_tag tag;
    const auto evens = hn::Sub(both, hn::ShiftLeft<8>(odd));
    const auto low = hn::InterleaveLower(tag, evens, odd);
    const auto high = hn::InterleaveUpper(tag, evens, odd);
    hn::Store(hn::Add(hn::ConcatUpperLower(tag, high, low), hn::ConcatLowerUpper(tag, high, low)),
              tag, out);
  }
#endif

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
  static constexpr std::size_t stride = 64;

  static constexpr std::size_t blocks_for(std::size_t /*queries*/) { return 2; }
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

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
