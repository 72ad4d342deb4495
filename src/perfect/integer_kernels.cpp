// The first level's queries for integers, in vectors. Highway compiles this file once a target.

#include "perfect/integer_kernels.hpp"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "perfect/integer_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using word_tag = hn::CappedTag<std::uint64_t, kernel_group>;
using words = hn::Vec<word_tag>;

HWY_INLINE words all(std::uint64_t word) { return hn::Set(word_tag{}, word); }

/// The products of the low halves.
HWY_INLINE words multiply_halves(words a, words b) {
#if HWY_TARGET == HWY_SCALAR
  return all((hn::GetLane(a) & low_bits(32)) * (hn::GetLane(b) & low_bits(32)));
#else
  const hn::Repartition<std::uint32_t, word_tag> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b));
#endif
}

HWY_INLINE words multiply(words a, std::uint64_t b) {
#if HWY_TARGET == HWY_AVX3
  return words{_mm512_mullo_epi64(a.raw, all(b).raw)};
#else
  const words cross =
      hn::Add(multiply_halves(hn::ShiftRight<32>(a), all(b)), multiply_halves(a, all(b >> 32)));
  return hn::Add(multiply_halves(a, all(b)), hn::ShiftLeft<32>(cross));
#endif
}

HWY_INLINE words mix_upwards(words value, std::uint64_t odd_multiplier) {
  return multiply(hn::Xor(value, hn::ShiftRight<32>(value)), odd_multiplier);
}

/// hash_of() for integers. It holds its parameters by value, so that they can stay in registers.
template <class Key>
class integer_hasher;

template <>
class integer_hasher<hash_key> {
 public:
  explicit integer_hasher(const hash_key& key)
      : multiplier_(key.integer_multiplier),
        offset_(key.integer_offset),
        last_(key.last_multiplier) {}

  HWY_INLINE words operator()(words key) const {
    const words product = multiply(hn::Xor(key, hn::ShiftRight<29>(key)), multiplier_);
    return mix_upwards(hn::Add(product, all(offset_)), last_);
  }

 private:
  std::uint64_t multiplier_;
  std::uint64_t offset_;
  std::uint64_t last_;
};

template <>
class integer_hasher<pairwise_key> {
 public:
  explicit integer_hasher(const pairwise_key& key)
      : multiplier_(key.integers.multiplier()), offset_(key.integers.offset()) {}

  HWY_INLINE words operator()(words key) const {
    // Long multiplication in digits of 32 bits. A product of digits has room for two more digits.
    const words upper = hn::ShiftRight<32>(key);
    const words first = hn::Add(times(key, 0), digit(offset_, 0));
    const words second =
        hn::Add(hn::Add(times(key, 1), digit(offset_, 1)), hn::ShiftRight<32>(first));
    const words carry = hn::Add(times(upper, 0), hn::And(second, all(low_bits(32))));
    words hash = hn::Add(multiply(key, high_half(multiplier_)), all(high_half(offset_)));
    hash = hn::Add(hn::Add(hash, times(upper, 1)),
                   hn::Add(hn::ShiftRight<32>(second), hn::ShiftRight<32>(carry)));
    return mix_upwards(hash, mix_multiplier);
  }

 private:
  static HWY_INLINE words digit(uint128 number, unsigned place) {
    return all(low_half(number) >> 32 * place & low_bits(32));
  }

  [[nodiscard]] HWY_INLINE words times(words digits, unsigned place) const {
    return multiply_halves(digits, digit(multiplier_, place));
  }

  uint128 multiplier_;
  uint128 offset_;
};

/// level_shape::locate().
HWY_INLINE void locate(const first_level& level, words hash, std::uint64_t* buckets,
                       std::uint64_t* fractions) {
  const words low = multiply_halves(hash, all(level.shape.buckets));
  const words high = multiply_halves(hn::ShiftRight<32>(hash), all(level.shape.buckets));
  hn::Store(hn::ShiftRight<32>(hn::Add(high, hn::ShiftRight<32>(low))), word_tag{}, buckets);
  hn::Store(hn::Add(low, hn::ShiftLeft<32>(high)), word_tag{}, fractions);
}

/// level_shape::slot().
HWY_INLINE words slot(const level_shape& shape, words bucket, words fraction, words pilot) {
  const words left = hn::And(hn::ShiftLeft<4>(pilot), all(63));
  const words right = hn::And(hn::Sub(all(64), left), all(63));
  const words rotated = hn::Or(hn::Shl(fraction, left), hn::Shr(fraction, right));
  const words offset = hn::Shr(hn::Add(rotated, hn::ShiftLeft<56>(pilot)), all(shape.shift % 64));
  const words start =
      hn::ShiftRight<level_shape::scale_bits>(multiply_halves(bucket, all(shape.scale)));
  return hn::Add(hn::And(start, all(~(level_shape::start_alignment - 1))), offset);
}

template <class Key>
std::size_t place_with(const Key& key, first_level level, std::span<const std::uint64_t> keys,
                       std::uint64_t* slots, std::uint16_t* with_bumps) {
  const integer_hasher<Key> hash{key};
  const word_tag tag;
  const std::size_t lanes = hn::Lanes(tag);
  // Four stages follow each other through a ring, each far enough behind to find its input ready.
  constexpr std::size_t ring = 128;
  constexpr std::size_t prefetch_lag = 16;
  constexpr std::size_t read_lag = 64;
  constexpr std::size_t slot_lag = 96;
  alignas(64) std::array<std::uint64_t, ring> buckets;
  alignas(64) std::array<std::uint64_t, ring> fractions;
  alignas(64) std::array<std::uint64_t, ring> pilots;
  std::size_t listed = 0;
  for (std::size_t at = 0; at < keys.size() + slot_lag; at += kernel_group) {
    if (at < keys.size()) {
#pragma GCC unroll 2
      for (std::size_t lane = 0; lane < kernel_group; lane += lanes) {
        locate(level, hash(hn::LoadU(tag, &keys[at + lane])), &buckets[at % ring + lane],
               &fractions[at % ring + lane]);
      }
    }
    if (const std::size_t first = at - prefetch_lag; first < keys.size()) {
      for (std::size_t lane = 0; lane < kernel_group; ++lane) {
        __builtin_prefetch(level.pilots + buckets[first % ring + lane]);
      }
    }
    if (const std::size_t first = at - read_lag; first < keys.size()) {
      for (std::size_t lane = 0; lane < kernel_group; ++lane) {
        pilots[first % ring + lane] = level.pilots[buckets[first % ring + lane]];
        asm("" ::: "memory");  // Plain loads and stores beat the gather that a compiler makes.
      }
    }
    if (const std::size_t first = at - slot_lag; first < keys.size()) {
#pragma GCC unroll 2
      for (std::size_t lane = 0; lane < kernel_group; lane += lanes) {
        const std::size_t held = first % ring + lane;
        const words pilot = hn::Load(tag, &pilots[held]);
        const words placed = slot(level.shape, hn::Load(tag, &buckets[held]),
                                  hn::Load(tag, &fractions[held]), pilot);
        const auto bumped = hn::Eq(pilot, all(0));
        hn::StoreU(hn::IfThenElse(bumped, all(no_slot), placed), tag, slots + first + lane);
        with_bumps[listed] = static_cast<std::uint16_t>(first + lane);
        listed += hn::AllFalse(tag, bumped) ? 0U : 1U;
      }
    }
  }
  return listed;
}

std::size_t place_integers(first_level level, std::span<const std::uint64_t> keys,
                           std::uint64_t* slots, std::uint16_t* with_bumps) {
  return level.hash->with_key(
      [&](const auto& key) { return place_with(key, level, keys, slots, with_bumps); });
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

std::vector<integer_kernel> usable_integer_kernels() {
  std::vector<integer_kernel> kernels = HASHBOUND_USABLE_KERNELS(place_integers);
  std::erase_if(kernels, [](const integer_kernel& next) { return next.word_lanes < 4; });
  return kernels;
}

}  // namespace hashbound::detail
#endif
