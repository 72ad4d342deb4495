// Steps across the lanes of a vector. A file of kernels includes this after <hwy/highway.h>, and so
// once a target.

#include <array>
#include <cstddef>
#include <cstdint>

#include <hwy/highway.h>

#include <hashbound/core/detail/bits.hpp>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Makes the compiler hold a vector in a register, and forget where it came from. With the few
/// registers of AVX2, GCC would rather load it again for each use, or put off a sum.
template <class V>
HWY_INLINE V held(V vector) {
#if HWY_TARGET == HWY_AVX2
  asm("" : "+x"(vector.raw));
#endif
  return vector;
}

/// Adds the upper half to the lower, until one lane is left.
template <class V>
HWY_INLINE hn::TFromV<V> folded(V sums) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (hn::MaxLanes(hn::DFromV<V>{}) > 1) {
    const hn::Half<hn::DFromV<V>> half;
    return folded(hn::Add(hn::LowerHalf(half, sums), hn::UpperHalf(half, sums)));
  }
#endif
  return hn::GetLane(sums);
}

/// The same with several vectors, until one is left. With a loop, GCC would keep them in memory.
template <class V, std::size_t Count>
HWY_INLINE V in_one_vector(const std::array<V, Count>& all) {
  if constexpr (Count == 1) {
    return all[0];
  } else {
    std::array<V, Count / 2> half;
#pragma GCC unroll 8
    for (std::size_t at = 0; at < half.size(); ++at)
      half[at] = hn::Add(all[at], all[at + half.size()]);
    return in_one_vector(half);
  }
}

/// A bit for each lane.
template <class Tag, class Mask>
HWY_INLINE std::uint64_t bits_of(Tag tag, Mask mask) {
  std::array<std::uint8_t, 8> bytes;
  hn::StoreMaskBits(tag, mask, bytes.data());
  // A load of more than was stored would have to wait for the cache.
  constexpr std::size_t size = (hn::MaxLanes(Tag{}) + 7) / 8;
  return load<hwy::UnsignedFromSize<size>>(reinterpret_cast<const char*>(bytes.data()));
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
