#pragma once

// Sets of 2^bits different keys with a structure, for an even `bits` from 4 to 16.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <random>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::test {

template <class Key>
struct key_shape {
  std::string name;
  std::vector<Key> keys;
};

using word_shape = key_shape<std::uint64_t>;

template <class KeyAt>
auto shape_of(const std::string& name, unsigned bits, const KeyAt& key_at) {
  key_shape<decltype(key_at(std::uint64_t{0}))> shape{name, {}};
  for (std::uint64_t at = 0; at >> bits == 0; ++at) shape.keys.push_back(key_at(at));
  return shape;
}

inline word_shape random_words(unsigned bits, std::uint64_t number = 1) {
  std::mt19937_64 random{number};
  return shape_of("random keys", bits, [&](std::uint64_t) -> std::uint64_t { return random(); });
}

inline word_shape shifted_counter(unsigned bits, unsigned shift) {
  return shape_of("multiples of 2^" + std::to_string(shift), bits,
                  [=](std::uint64_t at) { return at << shift; });
}

/// Of the shifts of a counter, a `step` above 1 keeps 0 and every `step`th from the highest.
inline std::vector<word_shape> word_shapes(unsigned bits, unsigned step = 1) {
  std::vector<word_shape> shapes;
  const auto add = [&](const std::string& name, const auto& key_at) {
    shapes.push_back(shape_of(name, bits, key_at));
  };
  for (unsigned shift = 0; shift + bits <= 64; ++shift) {
    if (shift == 0 || (64 - bits - shift) % step == 0)
      shapes.push_back(shifted_counter(bits, shift));
    if (shift % 8 != 0) continue;
    add("a big-endian counter at byte " + std::to_string(shift / 8),
        [=](std::uint64_t at) -> std::uint64_t { return __builtin_bswap64(at << shift); });
  }
  const unsigned half = bits / 2;
  for (const auto& place :
       {std::array{0U, 16U}, {0U, 32U}, {0U, 64 - half}, {24U, 56U}, {48U, 56U}}) {
    add("a grid at bits " + std::to_string(place[0]) + " and " + std::to_string(place[1]),
        [=](std::uint64_t at) {
          return (at & detail::low_bits(half)) << place[0] | at >> half << place[1];
        });
  }
  constexpr std::array<std::uint64_t, 7> strides{1000,
                                                 0xffffffff,
                                                 0x100000001,
                                                 0x1000000010000,
                                                 0x0101010101010101,
                                                 0x9e3779b97f4a7c15,
                                                 0xffffffffffffffff};
  for (const std::uint64_t stride : strides) {
    add("multiples of " + std::to_string(stride), [=](std::uint64_t at) { return at * stride; });
  }
  add("whole doubles",
      [](std::uint64_t at) { return std::bit_cast<std::uint64_t>(static_cast<double>(at)); });
  add("tenths",
      [](std::uint64_t at) { return std::bit_cast<std::uint64_t>(static_cast<double>(at) / 10); });
  add("flags", [=](std::uint64_t at) {
    std::uint64_t flags = 0;
    for (unsigned bit = 0; bit < bits; ++bit) flags |= (at >> bit & 1) << (63 - 64 / bits * bit);
    return flags;
  });
  return shapes;
}

/// A counter of two bytes, in either order, at every `step`th offset from the end.
template <class Visit>
void for_each_counter_in_text(unsigned bits, std::size_t size, std::size_t step,
                              const Visit& visit) {
  for (std::size_t after = 0; after + 2 <= size; after += step) {
    for (const std::size_t low : {0U, 1U}) {
      const std::size_t offset = size - 2 - after;
      visit(shape_of(std::to_string(size) + " bytes, counting in " + std::to_string(offset + low),
                     bits, [=](std::uint64_t at) {
                       std::string text(size, '/');
                       text[offset + low] = static_cast<char>(at);
                       text[offset + 1 - low] = static_cast<char>(at >> 8);
                       return text;
                     }));
    }
  }
}

/// Visits a key_shape of each kind of type. A larger `step` leaves out some offsets of counters.
template <class Visit>
void for_each_key_shape(unsigned bits, unsigned step, const Visit& visit) {
  for (const word_shape& shape : word_shapes(bits, step)) visit(shape);
  for (const std::size_t size : {2U, 3U, 4U, 7U, 8U, 12U, 16U, 24U, 32U, 33U, 40U, 64U, 70U}) {
    for_each_counter_in_text(bits, size, step == 1 ? 1 : std::max<std::size_t>(1, size - 2), visit);
  }
  const auto add = [&](const std::string& name, const auto& key_at) {
    visit(shape_of(name, bits, key_at));
  };
  const auto row = [=](std::uint64_t at) { return static_cast<int>(at >> bits / 2); };
  const auto column = [=](std::uint64_t at) {
    return static_cast<int>(at & detail::low_bits(bits / 2));
  };
  add("decimal numbers", [](std::uint64_t at) { return std::to_string(at); });
  add("links",
      [](std::uint64_t at) { return "https://example.org/item/" + std::to_string(100'000 + at); });
  add("ints around 0", [](std::uint64_t at) { return static_cast<int>(at) - 100; });
  add("floats", [](std::uint64_t at) { return static_cast<float>(at) / 4; });
  add("long doubles", [](std::uint64_t at) { return static_cast<long double>(at); });
  add("the top of 128 bits", [=](std::uint64_t at) { return detail::uint128{at} << (128 - bits); });
  add("pairs of ints", [=](std::uint64_t at) { return std::pair{row(at), column(at)}; });
  add("pairs of doubles", [=](std::uint64_t at) {
    return std::pair{row(at) * 0.5, column(at) * 0.5};
  });
  add("arrays of ints", [=](std::uint64_t at) { return std::array{7, row(at), 0, column(at)}; });
  add("names and numbers", [=](std::uint64_t at) {
    return std::tuple{std::to_string(row(at)), column(at)};
  });
}

}  // namespace hashbound::test
