#pragma once

// What the models of both hashes share, written plainly and for any word size. The unit of input,
// a byte at full size, is always an eighth of a word.

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::test {

/// A weakness to build in, so that a test can show that counting would find it.
enum class flaw { none, no_last_column, short_point, no_carry, no_low_offset };

/// The sizes of a model. 2^(2 * bits - 1) - 1 must be prime, as it is for 2, 3, 16 and 64 bits.
/// With shorter columns and blocks, a string of several blocks is quick to hash.
struct model_sizes {
  unsigned bits = 64;
  std::size_t column_units = 64;
  std::size_t block_units = 4096;
  flaw weakness = flaw::none;
};

template <model_sizes Sizes>
class model_parts {
 public:
  using wide = detail::uint128;

 protected:
  static constexpr unsigned bits = Sizes.bits;
  static constexpr unsigned unit = bits / 8;
  static constexpr unsigned half = bits / 2;
  /// A copy, since Clang 14 binds a reference to a member of Sizes to the wrong address.
  static constexpr std::size_t block = Sizes.block_units;
  static constexpr wide prime = (wide{1} << (2 * bits - 1)) - 1;

  static wide cut(wide value, unsigned size) {
    return size == 128 ? value : value & ((wide{1} << size) - 1);
  }

  static wide top(wide value) { return cut(value, 2 * bits) >> bits; }

  template <class Generator>
  static std::uint64_t draw_word(Generator& draw) {
    return static_cast<std::uint64_t>(cut(draw(), bits));
  }

  template <class Generator>
  static wide draw_two(Generator& draw) {
    const wide low = draw_word(draw);
    return low + (wide{draw_word(draw)} << bits);
  }

  /// Draws X, P and R. The hash of an input of `size` units needs no more of R than this.
  template <class Generator>
  void draw_tables(Generator& draw, std::size_t size) {
    x_ = draw_two(draw) >> 2;
    if (Sizes.weakness == flaw::short_point) x_ = cut(x_, 11);
    const std::size_t row = 4 * Sizes.column_units;
    const std::size_t needed = std::max(std::min(size, row), std::min(size + row, block) / 8) + 1;
    const auto word = [&draw] { return draw_word(draw); };
    std::generate_n(p_.begin(), row / 8, word);
    std::generate_n(r_.begin(), std::min(needed, r_.size()), word);
  }

  static wide number(std::string_view units, std::size_t at, std::size_t count) {
    std::uint64_t value = 0;
    while (count-- != 0) value = value << unit | static_cast<unsigned char>(units[at + count]);
    return value;
  }

  [[nodiscard]] wide pair(std::size_t j, wide x, wide y) const {
    return cut(x + p_[2 * j], bits) * cut(y + p_[2 * j + 1], bits);
  }

  /// For under 8 units.
  static wide tiny(std::string_view units) {
    const std::size_t n = units.size();
    if (n >= 4) return number(units, 0, 4) + (number(units, n - 4, 4) << half);
    if (n == 0) return 0;
    return number(units, 0, 1) + (number(units, n / 2, 1) << unit) +
           (number(units, n - 1, 1) << 2 * unit);
  }

  /// For over 16 units.
  [[nodiscard]] wide pairs(std::string_view units) const {
    const std::size_t n = units.size();
    wide sum = number(units, n - 16, 8) + (number(units, n - 8, 8) << bits);
    for (std::size_t j = 0; j < (n - 1) / 16; ++j) {
      sum += pair(j, number(units, 16 * j, 8), number(units, 16 * j + 8, 8));
    }
    return sum;
  }

  /// Of a block whose rows or stripes have this many columns.
  template <std::size_t Columns>
  [[nodiscard]] std::array<wide, Columns + 1> column_sums(std::string_view units) const {
    constexpr std::size_t width = Sizes.column_units / 4;
    const auto keyed = [&](std::size_t index) {
      return cut(number(units, 4 * index, 4) + (r_[index / 2] >> index % 2 * half), half);
    };
    std::array<wide, Columns + 1> sums{};
    for (std::size_t row = 0; row < units.size() / 4; row += Columns * width) {
      for (std::size_t i = 0; i < width; i += 2) {
        std::array<wide, 2> last{};
        for (std::size_t column = 0; column < Columns; ++column) {
          const wide even = keyed(row + width * column + i);
          const wide odd = keyed(row + width * column + i + 1);
          sums[column] = cut(sums[column] + even * odd, bits);
          last = {cut(last[0] + even, half), cut(last[1] + odd, half)};
        }
        if (Sizes.weakness != flaw::no_last_column) {
          sums[Columns] = cut(sums[Columns] + last[0] * last[1], bits);
        }
      }
    }
    return sums;
  }

  /// (q * X + c) mod the prime. Neither way shares anything with the library's reduction.
  [[nodiscard]] wide horner(wide q, wide c) const {
    if constexpr (bits <= 16) {
      return static_cast<std::uint64_t>(q * x_ + c) % static_cast<std::uint64_t>(prime);
    }
    const auto reduced = [](wide sum) { return sum >= prime ? sum - prime : sum; };
    for (wide rest = x_; rest != 0; rest >>= 1, q = reduced(2 * q)) {
      if (rest % 2 == 1) c = reduced(c + q);
    }
    return c;
  }

  [[nodiscard]] wide first_pair_word() const { return p_[0]; }
  [[nodiscard]] wide offset_of(std::size_t size) const { return r_[size]; }

 private:
  wide x_;
  std::array<std::uint64_t, 32> p_;
  std::array<std::uint64_t, 512> r_;
};

}  // namespace hashbound::test
