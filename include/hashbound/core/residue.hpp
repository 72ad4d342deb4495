#pragma once

#include <cstdint>
#include <type_traits>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/modular.hpp>

namespace hashbound {

/// An integer modulo a 64-bit number. In +, -, *, / and ==, one side may be a plain integer.
///
/// Throws std::invalid_argument if the moduli of two operands differ.
class residue {
 public:
  /// Throws std::invalid_argument if the modulus is below 2.
  template <detail::machine_integer T>
  residue(T value, std::uint64_t modulus) : modulus_(modulus) {
    detail::require_argument(modulus >= 2, "residue: the modulus must be at least 2");
    using wide = std::conditional_t<std::is_signed_v<T>, std::int64_t, std::uint64_t>;
    const auto word = static_cast<std::uint64_t>(wide{value});
    const bool negative = std::is_signed_v<T> && word >> 63 != 0;
    value_ = negative ? modulus - 1 - ~word % modulus : word % modulus;
  }

  /// Below the modulus.
  [[nodiscard]] std::uint64_t value() const noexcept { return value_; }
  [[nodiscard]] std::uint64_t modulus() const noexcept { return modulus_; }

  [[nodiscard]] residue pow(std::uint64_t exponent) const noexcept {
    return with(detail::power_modulo(value_, exponent, modulus_));
  }

  residue operator-() const noexcept { return with(value_ == 0 ? 0 : modulus_ - value_); }

  residue& operator+=(residue other) { return *this -= -other; }
  residue& operator-=(residue other) {
    const std::uint64_t taken = operand(other);
    return *this = with(value_ - taken + (value_ < taken ? modulus_ : 0));
  }
  residue& operator*=(residue other) {
    return *this = with(detail::multiply_modulo(value_, operand(other), modulus_));
  }
  /// For a prime modulus. Throws std::invalid_argument if `other` is 0.
  residue& operator/=(residue other) {
    const residue inverse = other.pow(other.modulus_ - 2);
    detail::require_argument((inverse * other).value_ == 1,
                             "residue: the divisor is 0, or the modulus is no prime");
    return *this *= inverse;
  }
  residue& operator+=(detail::machine_integer auto n) { return *this += like(n); }
  residue& operator-=(detail::machine_integer auto n) { return *this -= like(n); }
  residue& operator*=(detail::machine_integer auto n) { return *this *= like(n); }
  residue& operator/=(detail::machine_integer auto n) { return *this /= like(n); }

  friend residue operator+(residue a, residue b) { return a += b; }
  friend residue operator-(residue a, residue b) { return a -= b; }
  friend residue operator*(residue a, residue b) { return a *= b; }
  friend residue operator/(residue a, residue b) { return a /= b; }
  friend residue operator+(residue a, detail::machine_integer auto n) { return a += n; }
  friend residue operator-(residue a, detail::machine_integer auto n) { return a -= n; }
  friend residue operator*(residue a, detail::machine_integer auto n) { return a *= n; }
  friend residue operator/(residue a, detail::machine_integer auto n) { return a /= n; }
  friend residue operator+(detail::machine_integer auto n, residue a) { return a + n; }
  friend residue operator-(detail::machine_integer auto n, residue a) { return -a + n; }
  friend residue operator*(detail::machine_integer auto n, residue a) { return a * n; }
  friend residue operator/(detail::machine_integer auto n, residue a) { return a.like(n) / a; }

  friend bool operator==(residue a, residue b) { return a.value_ == a.operand(b); }
  friend bool operator==(residue a, detail::machine_integer auto n) { return a == a.like(n); }

 private:
  [[nodiscard]] residue like(detail::machine_integer auto n) const { return {n, modulus_}; }

  [[nodiscard]] residue with(std::uint64_t value) const noexcept {
    residue result = *this;
    result.value_ = value;
    return result;
  }

  [[nodiscard]] std::uint64_t operand(residue other) const {
    detail::require_argument(other.modulus_ == modulus_, "residue: the moduli differ");
    return other.value_;
  }

  std::uint64_t value_ = 0;
  std::uint64_t modulus_;
};

}  // namespace hashbound
