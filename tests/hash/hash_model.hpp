#pragma once

// The definition in docs/hash.md, written plainly and for any word size. The unit of input, a byte
// at full size, is always an eighth of a word.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::test {

/// 2^(2 * Bits - 1) - 1 must be prime, as it is for 16 and 64.
template <unsigned Bits, bool HasFifthColumn = true>
class hash_model {
  using wide = detail::uint128;

 public:
  /// Draws the parameters in the order of the definition. The hash of an input of `size` units
  /// needs no more than these.
  template <class Generator>
  explicit hash_model(Generator& draw, std::size_t size = 4096) {
    const auto word = [&draw] { return static_cast<std::uint64_t>(cut(draw(), Bits)); };
    const auto two_words = [&word] {
      const wide low = word();
      return low + (wide{word()} << Bits);
    };
    a_ = word() | 1;
    b_ = word();
    f_ = word() | 1;
    l_ = word();
    m_ = two_words() | 1;
    n_ = two_words() | 1;
    x_ = two_words() >> 2;
    std::ranges::generate(p_, word);
    std::generate_n(r_.begin(), std::max(size % 256 + 1, std::min<std::size_t>(size / 8, 512)),
                    word);
  }

  std::uint64_t operator()(std::uint64_t integer) const {
    return finish(wide{integer ^ integer >> (29 * Bits / 64)} * a_ + b_);
  }

  std::uint64_t operator()(std::string_view units) const {
    if (units.size() < 256) return finish(piece(units));
    const std::size_t rows_end = units.size() / 256 * 256;
    wide q = 1;
    for (std::size_t at = 0; at < rows_end; at += 4096) {
      q = (times_x(q) + block(units.substr(at, std::min<std::size_t>(4096, rows_end - at)))) %
          prime;
    }
    q = (times_x(q) + (wide{units.size()} << Bits) + piece(units.substr(rows_end))) % prime;
    return finish(fold(n_, q) + l_);
  }

 private:
  static constexpr unsigned unit = Bits / 8;
  static constexpr unsigned half = Bits / 2;
  static constexpr wide prime = (wide{1} << (2 * Bits - 1)) - 1;

  static wide cut(wide value, unsigned bits) {
    return bits == 128 ? value : value & ((wide{1} << bits) - 1);
  }

  static wide number(std::string_view units, std::size_t at, std::size_t count) {
    wide value = 0;
    while (count-- != 0) value = value << unit | static_cast<unsigned char>(units[at + count]);
    return value;
  }

  static wide fold(wide multiplier, wide value) {
    return cut(multiplier * value, 2 * Bits) >> Bits;
  }

  [[nodiscard]] wide pair(std::size_t j, wide x, wide y) const {
    return cut(x + p_[2 * j], Bits) * cut(y + p_[2 * j + 1], Bits);
  }

  [[nodiscard]] wide piece(std::string_view units) const {
    const std::size_t n = units.size();
    const auto word = [units](std::size_t at) { return number(units, at, 8); };
    wide v = 0;
    if (n > 32) {
      v = number(units, n - 16, 16);
      for (std::size_t j = 0; j < (n - 1) / 16; ++j) v += pair(j, word(16 * j), word(16 * j + 8));
    } else if (n >= 8) {
      const std::size_t s = std::min<std::size_t>(n - 8, 8);
      v = pair(0, word(0), word(s)) + word(n - 8 - s) + (word(n - 8) << Bits);
    } else if (n >= 4) {
      v = number(units, 0, 4) + (number(units, n - 4, 4) << half);
    } else if (n >= 1) {
      v = number(units, 0, 1) + (number(units, n / 2, 1) << unit) +
          (number(units, n - 1, 1) << 2 * unit);
    }
    return cut(fold(m_, v) + r_[n], Bits);
  }

  [[nodiscard]] wide block(std::string_view units) const {
    const auto keyed = [&](std::size_t index) {
      return cut(number(units, 4 * index, 4) + (r_[index / 2] >> index % 2 * half), half);
    };
    std::array<wide, 5> sums{};
    for (std::size_t row = 0; row < units.size() / 4; row += 64) {
      for (std::size_t i = 0; i < 16; i += 2) {
        std::array<wide, 2> fifth{};
        for (std::size_t column = 0; column < 4; ++column) {
          const wide even = keyed(row + 16 * column + i);
          const wide odd = keyed(row + 16 * column + i + 1);
          sums[column] = cut(sums[column] + even * odd, Bits);
          fifth = {cut(fifth[0] + even, half), cut(fifth[1] + odd, half)};
        }
        if (HasFifthColumn) sums[4] = cut(sums[4] + fifth[0] * fifth[1], Bits);
      }
    }
    return fold(m_, pair(0, sums[0], sums[1]) + pair(1, sums[2], sums[3]) + sums[4]);
  }

  /// By doubling and adding, which shares nothing with the library's reduction.
  [[nodiscard]] wide times_x(wide q) const {
    const auto reduced = [](wide sum) { return sum >= prime ? sum - prime : sum; };
    wide product = 0;
    for (wide rest = x_; rest != 0; rest >>= 1, q = reduced(2 * q)) {
      if (rest % 2 == 1) product = reduced(product + q);
    }
    return product;
  }

  [[nodiscard]] std::uint64_t finish(wide digest) const {
    digest = cut(digest, Bits);
    return static_cast<std::uint64_t>(cut((digest ^ digest >> half) * f_, Bits));
  }

  std::uint64_t a_, b_, f_, l_;
  wide m_, n_, x_;
  std::array<std::uint64_t, 32> p_{};
  std::array<std::uint64_t, 512> r_;
};

}  // namespace hashbound::test
