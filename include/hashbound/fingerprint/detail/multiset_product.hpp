#pragma once

#include <array>
#include <cstdint>

#include <hashbound/core/detail/mersenne_field.hpp>

namespace hashbound::detail {

/// The product of (point + number) over a multiset, kept as a fraction so that removing costs no
/// division. Points and numbers are at most half the prime, and no point is 0, so no factor is.
template <class Field>
struct multiset_product {
  using element = typename Field::element;

  static constexpr element largest = Field::prime / 2;

  /// Uniform in [1, largest].
  static element draw_point(generator& draw) noexcept {
    for (;;) {
      const auto point = static_cast<element>(draw.wide() & largest);
      if (point != 0) return point;
    }
  }

  void add(element factor) noexcept {
    numerator = Field::multiply(numerator, factor);
    ++size;
  }

  void remove(element factor) noexcept {
    denominator = Field::multiply(denominator, factor);
    --size;
  }

  void merge(const multiset_product& other) noexcept {
    *this = {Field::multiply(numerator, other.numerator),
             Field::multiply(denominator, other.denominator), size + other.size};
  }

  [[nodiscard]] element value() const noexcept {
    return Field::multiply(numerator, Field::inverse(denominator));
  }

  friend bool operator==(const multiset_product& a, const multiset_product& b) noexcept {
    return a.size == b.size && Field::multiply(a.numerator, b.denominator) ==
                                   Field::multiply(b.numerator, a.denominator);
  }

  element numerator = 1;
  element denominator = 1;
  std::uint64_t size = 0;
};

/// Whether two multisets are the same once a part has been taken out of each.
template <class Field>
bool have_same_rest(std::array<multiset_product<Field>, 2> wholes,
                    const std::array<multiset_product<Field>, 2>& parts) noexcept {
  wholes[0].merge(parts[1]);
  wholes[1].merge(parts[0]);
  return wholes[0] == wholes[1];
}

}  // namespace hashbound::detail
