// Highway compiles this file once a target. The compiler is told not to fuse operations by itself.

#include "geometry/code_kernels.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include <hashbound/core/detail/bits.hpp>

#include "core/vector_targets.hpp"
#include "geometry/half_float.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "geometry/code_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// It must follow those.
#include "geometry/lane_steps.hpp"

HWY_BEFORE_NAMESPACE();
namespace hashbound::detail::HWY_NAMESPACE {

using float_tag = hn::ScalableTag<float>;
using int_tag = hn::ScalableTag<std::int32_t>;
using floats = hn::Vec<float_tag>;
using ints = hn::Vec<int_tag>;
constexpr std::size_t lanes = hn::MaxLanes(float_tag{});
constexpr std::size_t ways = 16;

HWY_INLINE floats load_floats(const float* source) { return hn::LoadU(float_tag{}, source); }
HWY_INLINE floats spread(float value) { return hn::Set(float_tag{}, value); }

/// Term i goes to sum i % 16, whatever the width of a vector.
class even_sum {
 public:
  HWY_INLINE static even_sum zero() {
    even_sum sum;
    for (floats& part : sum.parts_) part = spread(0);
    return sum;
  }

  HWY_INLINE void add(std::size_t part, floats terms) {
    parts_[part] = hn::Add(parts_[part], terms);
  }

  [[nodiscard]] HWY_INLINE float total() const { return folded(in_one_vector(parts_)); }

 private:
  std::array<floats, ways / lanes> parts_;
};

quantised quantise(const float* point, const float* centre, std::size_t width, int limit,
                   std::int8_t* code) {
  floats most = spread(0);
  for (std::size_t at = 0; at < width; at += lanes) {
    most = hn::Max(most, hn::Abs(hn::Sub(load_floats(point + at), load_floats(centre + at))));
  }
  const float largest = hn::GetLane(hn::MaxOfLanes(float_tag{}, most));
  const float step = largest < 0x1p-60F ? 0 : largest / static_cast<float>(limit);
  const floats inverse = spread(step == 0 ? 0 : 1 / step);
  // A sum with this has no fraction, so adding it rounds to the nearest integer.
  const floats rounder = spread(0x1.8p23F);
  ints sum = hn::Zero(int_tag{});
  ints squares = sum;
  even_sum length = even_sum::zero();
  even_sum error = even_sum::zero();
  const hn::Rebind<std::int8_t, int_tag> byte_tag;
  for (std::size_t first = 0; first < width; first += ways) {
#pragma GCC unroll 16
    for (std::size_t part = 0; part < ways / lanes; ++part) {
      const std::size_t at = first + part * lanes;
      const floats value = hn::Sub(load_floats(point + at), load_floats(centre + at));
      const floats raised = hn::Add(hn::Mul(value, inverse), rounder);
      const floats missed = hn::Sub(value, hn::Mul(hn::Sub(raised, rounder), spread(step)));
      const ints whole = hn::Sub(hn::BitCast(int_tag{}, raised), hn::BitCast(int_tag{}, rounder));
      sum = hn::Add(sum, whole);
      squares = hn::Add(squares, hn::Mul(whole, whole));
      length.add(part, hn::Mul(value, value));
      error.add(part, hn::Mul(missed, missed));
      hn::StoreU(hn::DemoteTo(byte_tag, whole), byte_tag, code + at);
    }
  }
  return {step, hn::GetLane(hn::SumOfLanes(int_tag{}, sum)),
          hn::GetLane(hn::SumOfLanes(int_tag{}, squares)), length.total(), error.total()};
}

sign_sums take_signs(const float* vector, const float* other, std::size_t width,
                     std::uint8_t* code) {
  even_sum sizes = even_sum::zero();
  even_sum product = even_sum::zero();
  floats least = hn::Abs(load_floats(vector));
  for (std::size_t first = 0; first < width; first += ways) {
    std::uint64_t bits = 0;
#pragma GCC unroll 16
    for (std::size_t part = 0; part < ways / lanes; ++part) {
      const floats value = load_floats(vector + first + part * lanes);
      const floats given = load_floats(other + first + part * lanes);
      const auto is_above = hn::Gt(value, spread(0));
      bits |= bits_of(float_tag{}, is_above) << part * lanes;
      sizes.add(part, hn::Abs(value));
      product.add(part, hn::IfThenElse(is_above, given, hn::Neg(given)));
      least = hn::Min(least, hn::Abs(value));
    }
    store(reinterpret_cast<char*>(code + first / 8), static_cast<std::uint16_t>(bits));
  }
  return {sizes.total(), hn::GetLane(hn::MinOfLanes(float_tag{}, least)), product.total()};
}

/// The products or the squared distances of so many vectors and so many others, each one after
/// another. Those of one vector start `stride` after those of the last.
template <bool Dot, std::size_t Vectors, std::size_t Others>
HWY_INLINE void sums_of_terms(const float* vectors, const float* others, std::size_t width,
                              float* out, std::size_t stride) {
  std::array<even_sum, Vectors * Others> sums;
#pragma GCC unroll 16
  for (even_sum& each : sums) each = even_sum::zero();
  for (std::size_t first = 0; first < width; first += ways) {
#pragma GCC unroll 16
    for (std::size_t at = 0; at < sums.size() * ways / lanes; ++at) {
      const std::size_t part = at / sums.size();
      const std::size_t pair = at % sums.size();
      const floats own = load_floats(vectors + pair / Others * width + first + part * lanes);
      const floats other = load_floats(others + pair % Others * width + first + part * lanes);
      const floats apart = hn::Sub(own, other);
      sums[pair].add(part, Dot ? hn::Mul(own, other) : hn::Mul(apart, apart));
    }
  }
#pragma GCC unroll 16
  for (std::size_t at = 0; at < sums.size(); ++at)
    out[at / Others * stride + at % Others] = sums[at].total();
}

float dot(const float* a, const float* b, std::size_t width) {
  float product = 0;
  sums_of_terms<true, 1, 1>(a, b, width, &product, 0);
  return product;
}

template <bool Dot, std::size_t Vectors>
void sums_for_all(const float* vectors, std::span<const float> others, std::size_t width,
                  float* out) {
  // So that four sums at least are under way.
  constexpr std::size_t together = lanes > 4 ? lanes / 4 : 1;
  const std::size_t count = others.size() / width;
  std::size_t at = 0;
  for (; at + together <= count; at += together)
    sums_of_terms<Dot, Vectors, together>(vectors, &others[at * width], width, out + at, count);
  for (; at < count; ++at)
    sums_of_terms<Dot, Vectors, 1>(vectors, &others[at * width], width, out + at, count);
}

template <bool Dot>
void nearness_of_all(std::span<const float> vectors, std::span<const float> centres,
                     std::size_t width, float* out) {
  // So many share each load of a centre, and their sums fill half the registers or more.
  constexpr std::size_t together = lanes == 16 ? 4 : 2;
  const std::size_t count = centres.size() / width;
  const float* first = out;
  for (; vectors.size() >= together * width;
       vectors = vectors.subspan(together * width), out += together * count)
    sums_for_all<Dot, together>(vectors.data(), centres, width, out);
  for (; !vectors.empty(); vectors = vectors.subspan(width), out += count)
    sums_for_all<Dot, 1>(vectors.data(), centres, width, out);
  while (Dot && out != first) --out, *out = -*out;
}

void nearness(std::span<const float> vectors, std::span<const float> centres, std::size_t width,
              bool is_dot, float* out) {
  (is_dot ? nearness_of_all<true> : nearness_of_all<false>)(vectors, centres, width, out);
}

float square_between(const float* a, const float* b, std::size_t width) {
  float square = 0;
  sums_of_terms<false, 1, 1>(a, b, width, &square, 0);
  return square;
}

std::size_t place_of_least(const float* values, std::size_t count) {
  if (count < lanes)
    return static_cast<std::size_t>(std::min_element(values, values + count) - values);
  const std::size_t last = count - lanes;
  floats least = load_floats(values + last);
  for (std::size_t at = 0; at < last; at += lanes) least = hn::Min(least, load_floats(values + at));
  least = hn::MinOfLanes(float_tag{}, least);
  for (std::size_t at = 0; at < count; at += lanes) {
    const std::size_t first = std::min(at, last);
    const std::uint64_t found = bits_of(float_tag{}, hn::Eq(load_floats(values + first), least));
    if (found != 0) return first + static_cast<std::size_t>(std::countr_zero(found));
  }
  return 0;
}

/// As float_of_half(), which compilers do not vectorise.
void widen(const std::uint16_t* halves, std::size_t count, float* out) {
  constexpr int_tag tag;
  const hn::Rebind<std::uint16_t, int_tag> narrow;
  std::size_t at = 0;
  for (; at + lanes <= count; at += lanes) {
    const ints half = hn::PromoteTo(tag, hn::LoadU(narrow, halves + at));
    const ints size = hn::And(half, hn::Set(tag, 0x7fff));
    const ints endless =
        hn::IfThenElseZero(hn::Gt(size, hn::Set(tag, 0x7bff)), hn::Set(tag, 0x7f800000));
    const ints normal = hn::Or(hn::Add(hn::ShiftLeft<13>(size), hn::Set(tag, 112 << 23)), endless);
    const floats small = hn::Mul(hn::ConvertTo(float_tag{}, size), spread(0x1p-24F));
    const ints bits =
        hn::IfThenElse(hn::Lt(size, hn::Set(tag, 0x400)), hn::BitCast(tag, small), normal);
    const ints sign = hn::ShiftLeft<16>(hn::Xor(half, size));
    hn::StoreU(hn::BitCast(float_tag{}, hn::Or(bits, sign)), float_tag{}, out + at);
  }
  for (; at < count; ++at) out[at] = float_of_half(halves[at]);
}

std::size_t pack_bits(const std::uint8_t* bytes, std::size_t words, std::uint64_t* out) {
  constexpr hn::ScalableTag<std::uint8_t> tag;
  std::size_t count = 0;
  for (std::size_t word = 0; word < words; ++word) {
    std::uint64_t zeros = 0;
    for (std::size_t at = 0; at < 64; at += hn::MaxLanes(tag))
      zeros |= bits_of(tag, hn::Eq(hn::LoadU(tag, bytes + 64 * word + at), hn::Zero(tag))) << at;
    out[word] = ~zeros;
    count += static_cast<std::size_t>(std::popcount(~zeros));
  }
  return count;
}

code_kernels code_table(const char* name) {
  return {name, quantise,       take_signs, nearness, square_between,
          dot,  place_of_least, widen,      pack_bits};
}

}  // namespace hashbound::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hashbound::detail {

const std::vector<code_kernels>& usable_code_kernels() {
  static const auto tables = tables_of(HASHBOUND_USABLE_KERNELS(code_table));
  return tables;
}

}  // namespace hashbound::detail
#endif
