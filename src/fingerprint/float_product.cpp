// Freivalds' test in floating point. docs/fingerprint-bounds.md derives the margins.

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

#include <hashbound/fingerprint/matrix_product.hpp>

#include "fingerprint/probe_kernels.hpp"

namespace hashbound {
namespace {

using detail::probe_count;
using detail::probe_run;
template <class Real>
using probes = std::vector<detail::probe_row<Real>>;
using row_list = std::vector<std::size_t>;

/// No product of doubles overflows or underflows in it.
using extended = long double;
static_assert(std::numeric_limits<extended>::digits >= 64);

/// Odd integers, each uniform over 2^bits of them.
template <class Real>
probes<Real> draw_probes(std::size_t size, detail::generator& draw, unsigned bits) {
  probes<Real> drawn(size);
  for (auto& row : drawn) {
    std::uint64_t word = draw();
    for (std::size_t lane = 0; lane < probe_count; ++lane, word >>= 8) {
      row.values[lane] = static_cast<Real>(2 * (word & detail::low_bits(bits))) -
                         static_cast<Real>(detail::low_bits(bits));
      row.sizes[lane] = std::abs(row.values[lane]);
    }
  }
  return drawn;
}

template <class T>
probes<double> multiply(matrix_view<T> matrix, const probes<double>& in) {
  static const auto best = detail::usable_probe_kernels<T>().back().run;
  probes<double> out(matrix.rows());
  best(matrix, in.data(), out.data());
  return out;
}

template <class T>
probes<extended> multiply(matrix_view<T> matrix, const probes<extended>& in) {
  probes<extended> out(matrix.rows());
  for (std::size_t left = 0; left < matrix.columns(); left += probe_run) {
    const std::size_t right = std::min(left + probe_run, matrix.columns());
    for (std::size_t row = 0; row < matrix.rows(); ++row) {
      for (std::size_t lane = 0; lane < probe_count; ++lane) {
        extended value = 0;
        extended size = 0;
        for (std::size_t column = left; column < right; ++column) {
          const extended entry = matrix(row, column);
          value += entry * in[column].values[lane];
          size += std::abs(entry) * in[column].sizes[lane];
        }
        out[row].values[lane] += value;
        out[row].sizes[lane] += size;
      }
    }
  }
  return out;
}

template <class T>
class product_check {
 public:
  product_check(matrix_view<T> a, matrix_view<T> b, matrix_view<T> c, double tolerance)
      : a_(a), b_(b), c_(c), tolerance_(tolerance), computed_(a.rows()) {}

  /// One round, whose vectors have 2^bits values.
  bool passes(detail::generator& draw, unsigned bits) {
    detail::generator again = draw;
    row_list doubtful = screen(draw_probes<double>(c_.columns(), draw, bits));
    // A wrong product mostly shows in the worst row, which spares the slower screen.
    if (!doubtful.empty() && !row_is_within(doubtful.front())) return false;
    constexpr std::size_t rows_worth_a_screen = 32;
    if (doubtful.size() > rows_worth_a_screen) {
      doubtful = screen(draw_probes<extended>(c_.columns(), again, bits));
    }
    return std::ranges::all_of(doubtful, [this](std::size_t row) { return row_is_within(row); });
  }

 private:
  /// The rows in which (a b - c) r may exceed the tolerance for one of the vectors, worst first.
  template <class Real>
  [[nodiscard]] row_list screen(const probes<Real>& vectors) const {
    using limits = std::numeric_limits<Real>;
    const std::size_t longest = std::max(a_.columns(), b_.columns());
    const Real rounding =
        static_cast<Real>(probe_run + longest / probe_run + 2) * limits::epsilon();
    const Real underflow = static_cast<Real>(4 * longest) * limits::min();
    probes<Real> inner = multiply(b_, vectors);
    for (auto& row : inner) {
      for (std::size_t lane = 0; lane < probe_count; ++lane) {
        row.sizes[lane] += std::abs(row.values[lane]) + underflow / rounding;
      }
    }
    const probes<Real> product = multiply(a_, inner);
    const probes<Real> claimed = multiply(c_, vectors);
    std::vector<Real> most(a_.rows());
    row_list doubtful;
    for (std::size_t row = 0; row < a_.rows(); ++row) {
      for (std::size_t lane = 0; lane < probe_count; ++lane) {
        const Real reach = std::abs(product[row].values[lane] - claimed[row].values[lane]) +
                           rounding * (product[row].sizes[lane] + claimed[row].sizes[lane]) +
                           2 * underflow;
        most[row] = std::max(most[row], std::isnan(reach) ? limits::infinity() : reach);
      }
      if (most[row] > tolerance_ && !computed_[row]) doubtful.push_back(row);
    }
    std::ranges::sort(doubtful, std::greater{}, [&most](std::size_t row) { return most[row]; });
    return doubtful;
  }

  /// Computes the row in full.
  bool row_is_within(std::size_t row) {
    if (computed_[row]) return true;
    const extended rounding =
        static_cast<extended>(a_.columns() + 2) * std::numeric_limits<extended>::epsilon();
    std::vector<extended> errors(c_.columns());
    std::vector<extended> sizes(c_.columns());
    // Eight rows of b at a time use its cache lines whole in either layout.
    for (std::size_t first = 0; first < a_.columns(); first += 8) {
      const std::size_t last = std::min(first + 8, a_.columns());
      for (std::size_t column = 0; column < c_.columns(); ++column) {
        extended error = errors[column];
        extended size = sizes[column];
        for (std::size_t k = first; k < last; ++k) {
          const extended term = extended{a_(row, k)} * b_(k, column);
          error += term;
          size += std::abs(term);
        }
        errors[column] = error;
        sizes[column] = size;
      }
    }
    for (std::size_t column = 0; column < c_.columns(); ++column) {
      const extended error = std::abs(errors[column] - c_(row, column));
      const extended margin = rounding * (sizes[column] + std::abs(c_(row, column)));
      if (!std::isfinite(error) || error - margin > tolerance_) return false;
    }
    computed_[row] = true;
    return true;
  }

  matrix_view<T> a_;
  matrix_view<T> b_;
  matrix_view<T> c_;
  double tolerance_;
  /// The rows that were computed in full, and found to be within.
  std::vector<bool> computed_;
};

template <class T>
verdict check_product(matrix_view<T> a, matrix_view<T> b, matrix_view<T> c, double tolerance,
                      const check_options& options) {
  detail::require_product_shapes(a, b, c);
  detail::require_delta(options.delta);
  detail::require_argument(std::isfinite(tolerance) && tolerance >= 0,
                           "is_product_within: the tolerance must be finite and not negative");
  // More values lower the error of a round, but raise the rounding beside the tolerance.
  const double bits = std::clamp(std::ceil(-std::log2(options.delta) / probe_count), 1.0, 5.0);
  product_check<T> check{a, b, c, tolerance};
  detail::generator draw{options.seed, detail::stream_id::product};
  return detail::repeat_until(options.delta, std::exp2(-bits * probe_count),
                              [&] { return check.passes(draw, static_cast<unsigned>(bits)); });
}

}  // namespace

verdict is_product_within(matrix_view<double> a, matrix_view<double> b, matrix_view<double> c,
                          double tolerance, const check_options& options) {
  return check_product(a, b, c, tolerance, options);
}

verdict is_product_within(matrix_view<float> a, matrix_view<float> b, matrix_view<float> c,
                          double tolerance, const check_options& options) {
  return check_product(a, b, c, tolerance, options);
}

}  // namespace hashbound
