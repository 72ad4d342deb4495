// Sums of bits, for all the points of a tile at once. This is a part of scan_kernels.cpp, which
// includes it once a target.
//
// A *plane* is a vector with one bit of each point of a tile.

#if HWY_NATIVE_FMA
HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

using plane_tag = hn::ScalableTag<std::uint64_t>;
using bit_plane = hn::Vec<plane_tag>;
constexpr std::size_t plane_bytes = sizeof(std::uint64_t) * hn::MaxLanes(plane_tag{});
/// The bits of a byte for each point, the lowest first.
using byte_planes = std::array<bit_plane, 8>;

HWY_INLINE bit_plane load_plane(const std::uint8_t* bytes) {
  return hn::BitCast(plane_tag{}, hn::Load(byte_tag{}, bytes));
}

HWY_INLINE void store_plane(bit_plane bits, std::uint8_t* bytes) {
  hn::Store(hn::BitCast(byte_tag{}, bits), byte_tag{}, bytes);
}

/// Highway's own chooses whole bytes on some processors.
HWY_INLINE bit_plane chosen_bits(bit_plane mask, bit_plane if_set, bit_plane if_clear) {
#if HWY_TARGET == HWY_AVX3
  return bit_plane{_mm512_ternarylogic_epi64(mask.raw, if_set.raw, if_clear.raw, 0xca)};
#else
  return hn::Xor(if_clear, hn::And(mask, hn::Xor(if_set, if_clear)));
#endif
}

template <int Apart>
HWY_INLINE void swap_bits(byte_planes& all, std::uint64_t low_bits) {
  const bit_plane mask = hn::Set(plane_tag{}, low_bits);
#pragma GCC unroll 8
  for (std::size_t at = 0; at < all.size(); ++at) {
    if ((at & Apart) != 0) continue;
    const bit_plane low = all[at];
    const bit_plane high = all[at + Apart];
    all[at] = chosen_bits(mask, low, hn::ShiftLeft<Apart>(high));
    all[at + Apart] = chosen_bits(mask, hn::ShiftRight<Apart>(low), high);
  }
}

/// Turns the planes of a byte into eight vectors with a byte for each point, or back.
HWY_INLINE void transpose_bits(byte_planes& all) {
  swap_bits<1>(all, 0x5555555555555555);
  swap_bits<2>(all, 0x3333333333333333);
  swap_bits<4>(all, 0x0f0f0f0f0f0f0f0f);
}

/// Adds two planes to `sum`, and returns the carry.
HWY_INLINE bit_plane add_two(bit_plane& sum, bit_plane a, bit_plane b) {
#if HWY_TARGET == HWY_AVX3
  // The carry follows from the new sum too, so each step can overwrite an input.
  sum.raw = _mm512_ternarylogic_epi64(sum.raw, a.raw, b.raw, 0x96);
  return bit_plane{_mm512_ternarylogic_epi64(a.raw, b.raw, sum.raw, 0xd4)};
#else
  const bit_plane differ = hn::Xor(a, b);
  const bit_plane carry = hn::Or(hn::And(a, b), hn::And(differ, sum));
  sum = hn::Xor(sum, differ);
  return carry;
#endif
}

/// Adds four planes to the two lowest bits, and returns the carry.
HWY_INLINE bit_plane add_four(byte_planes& counts, const std::uint8_t* planes,
                              const std::uint16_t* places) {
  // One load for all four leaves more room for those of the planes.
  auto four = load<std::uint64_t>(reinterpret_cast<const char*>(places));
  std::array<bit_plane, 4> own;
#pragma GCC unroll 4
  for (bit_plane& bits : own) {
    bits = load_plane(planes + (four & 0xffff) * (plane_bytes / 8));
    four >>= 16;
    // GCC would rather shift a copy of the whole word each time.
    asm("" : "+r"(four));
  }
  // This first step need not wait for the counts.
  const bit_plane carry = add_two(own[0], own[1], own[2]);
  return add_two(counts[1], carry, add_two(counts[0], own[0], own[3]));
}

HWY_INLINE bit_plane add_eight(byte_planes& counts, const std::uint8_t* planes,
                               const std::uint16_t* places) {
  const bit_plane first = add_four(counts, planes, places);
  return add_two(counts[2], first, add_four(counts, planes, places + 4));
}

/// Adds a plane to the bits from this one on, mod 256.
template <std::size_t Bit>
HWY_INLINE void add_carry(byte_planes& counts, bit_plane carry) {
#pragma GCC unroll 8
  for (std::size_t bit = Bit; bit < counts.size(); ++bit) {
    const bit_plane next = hn::And(counts[bit], carry);
    counts[bit] = hn::Xor(counts[bit], carry);
    carry = next;
  }
}

/// Adds the planes at so many places, a multiple of 8.
HWY_INLINE void count_planes(byte_planes& counts, const std::uint8_t* planes,
                             const std::uint16_t* places, std::size_t size) {
  for (; size >= 16; size -= 16, places += 16) {
    const bit_plane first = add_eight(counts, planes, places);
    add_carry<4>(counts, add_two(counts[3], first, add_eight(counts, planes, places + 8)));
  }
  if (size != 0) add_carry<3>(counts, add_eight(counts, planes, places));
}

/// Writes for each point how many of the query's listed signs agree with its own.
HWY_INLINE void count_signs(const std::uint8_t* planes, const coarse_query& query,
                            std::uint8_t* out) {
  byte_planes counts;
#pragma GCC unroll 8
  for (bit_plane& bits : counts) bits = hn::Zero(plane_tag{});
  count_planes(counts, planes, query.signs, query.middle);
#pragma GCC unroll 8
  for (bit_plane& bits : counts) bits = hn::Not(bits);
  count_planes(counts, planes, query.signs + query.middle, query.end - query.middle);
  transpose_bits(counts);
#pragma GCC unroll 8
  for (std::size_t at = 0; at < counts.size(); ++at) {
    hn::Store(hn::Add(hn::BitCast(byte_tag{}, counts[at]),
                      hn::Set(byte_tag{}, static_cast<std::uint8_t>(query.negatives + 1))),
              byte_tag{}, out + at * plane_bytes);
  }
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif
