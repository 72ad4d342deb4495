#include <hashbound/fingerprint/polynomial_identity.hpp>

#include <cmath>
#include <vector>

#include <hashbound/fingerprint/prime.hpp>
#include <hashbound/probability/detail/rounds.hpp>

namespace hashbound {

verdict same_polynomial(const polynomial_function& f, const polynomial_function& g,
                        const polynomial_limits& limits, const check_options& options) {
  return detail::same_polynomial(f, g, limits, options, 64);
}

verdict detail::same_polynomial(const polynomial_function& f, const polynomial_function& g,
                                const polynomial_limits& limits, const check_options& options,
                                unsigned prime_bits) {
  const bool fixed = limits.modulus != 0;
  require_argument(limits.variables != 0, "same_polynomial: there must be a variable");
  require_argument(!fixed || is_prime(limits.modulus), "same_polynomial: the modulus is no prime");
  require_argument(limits.degree != polynomial_limits{}.degree,
                   "same_polynomial: the degree must be given");
  const auto degree = static_cast<double>(limits.degree);
  const double round_error =
      fixed ? degree / static_cast<double>(limits.modulus)
            : degree / std::exp2(prime_bits - 1) +
                  divisor_bound(static_cast<double>(limits.coefficient_bits) + 1, prime_bits);
  require_argument(round_error <= 0.5,
                   "same_polynomial: the degree or the coefficients are too large for the field");
  generator draw{options.seed, stream_id::identity};
  return repeat_until(options.delta, round_error, [&] {
    const std::uint64_t prime = fixed ? limits.modulus : draw_prime(draw, prime_bits);
    std::vector<residue> point;
    while (point.size() < limits.variables) point.emplace_back(draw_below(draw, prime), prime);
    return f(point) - g(point) == residue{0, prime};
  });
}

}  // namespace hashbound
