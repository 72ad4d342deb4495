#include <hashbound/geometry/random_projection.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/modular.hpp>
#include <hashbound/geometry/johnson_lindenstrauss.hpp>

#include "core/parallel.hpp"
#include "geometry/orthogonal_matrix.hpp"
#include "geometry/projection_bounds.hpp"
#include "geometry/projection_cost.hpp"
#include "geometry/random_matrix.hpp"
#include "geometry/sparse_rows.hpp"

namespace hashbound {
namespace {

std::size_t hadamard_size(std::size_t inputs) noexcept {
  return std::bit_ceil(std::clamp(inputs, detail::least_hadamard_size, std::size_t{1} << 62));
}

/// The least k eps^2.
double hadamard_need(std::size_t inputs, std::size_t points, double delta) {
  const double risk = detail::log_risk(points, delta) + std::numbers::ln2;
  const double peak = 2 * (risk + std::log(static_cast<double>(hadamard_size(inputs))));
  return 3 * peak * risk;
}

}  // namespace

struct random_projection::state {
  state(std::size_t input_count, std::size_t output_count, const projection_options& options)
      : inputs(input_count),
        outputs(output_count),
        method(options.method),
        threads(options.threads) {
    detail::generator draw{options.seed, detail::stream_id::projection};
    const double scale = 1 / std::sqrt(static_cast<double>(outputs));
    if (method == projection_method::orthogonal) {
      const double stretch = scale * std::sqrt(static_cast<double>(inputs));
      matrix = detail::orthogonal_matrix(inputs, outputs, stretch, draw, threads);
    } else if (method == projection_method::gaussian) {
      matrix = detail::gaussian_matrix(inputs, outputs, scale, draw);
    } else if (method == projection_method::sign) {
      matrix = detail::sign_matrix(inputs, outputs, scale, draw);
    } else {
      draw_hadamard(static_cast<float>(scale), draw);
    }
  }

  void draw_hadamard(float scale, detail::generator& draw) {
    factors.resize(inputs);
    for (float& factor : factors) factor = draw() % 2 == 0 ? scale : -scale;
    sample.resize(hadamard_size(inputs));
    std::iota(sample.begin(), sample.end(), 0);
    for (std::size_t at = 0; at < outputs; ++at) {
      std::swap(sample[at], sample[at + detail::draw_below(draw, sample.size() - at)]);
    }
    sample.resize(outputs);
  }

  template <class T>
  void apply(matrix_view<T> points, std::span<T> out) const {
    detail::require_dimension(points.columns(), inputs, "points");
    detail::require_argument(out.size() % outputs == 0 && out.size() / outputs == points.rows(),
                             "random_projection: the output must have k numbers for each point");
    constexpr std::size_t batch = detail::packed_matrix::batch_rows;
    const std::size_t tasks = detail::divide_up(points.rows(), batch);
    std::vector<std::array<std::vector<T>, 2>> rooms(tasks < 2 ? 1 : detail::thread_count(threads));
    detail::parallel_for(
        tasks, static_cast<unsigned>(rooms.size()), [&](std::size_t task, unsigned worker) {
          const std::size_t top = task * batch;
          const auto rows = points.block(top, 0, std::min(batch, points.rows() - top), inputs);
          apply_batch(detail::with_whole_rows(rows, rooms[worker][0]), top, rooms[worker][1],
                      &out[top * outputs]);
        });
  }

  template <class T>
  void apply_batch(matrix_view<T> rows, std::size_t top, std::vector<T>& room, T* out) const {
    const auto check = [&](std::size_t row) {
      detail::checked_row(&rows(row, 0), inputs, top + row, "points");
    };
    const auto& kernels = detail::best_dense_kernels<T>();
    const bool is_dense = method != projection_method::hadamard;
    room.resize(is_dense ? rows.rows() * matrix.width() : hadamard_size(inputs));
    if (is_dense) {
      for (std::size_t row = 0; row < rows.rows(); ++row) check(row);  // Also fetches them.
      matrix.multiply(rows, room.data());
    }
    for (std::size_t row = 0; row < rows.rows(); ++row, out += outputs) {
      if (is_dense) {
        std::copy_n(&room[row * matrix.width()], outputs, out);
      } else {
        check(row);
        kernels.hadamard(&rows(row, 0), factors.data(), inputs, room.data(), room.size());
        std::ranges::transform(sample, out,
                               [all = room.data()](std::uint32_t at) { return all[at]; });
      }
      require_finite(out, top + row);
    }
  }

  template <class T>
  void apply(detail::sparse_rows<T> points, std::span<T> out) const {
    const std::size_t rows = out.size() / outputs;
    detail::require_argument(
        out.size() % outputs == 0 && points.starts.size() == rows + 1 &&
            std::ranges::is_sorted(points.starts) && points.starts.front() >= 0 &&
            std::cmp_less_equal(points.starts.back(),
                                std::min(points.columns.size(), points.values.size())),
        "random_projection: the sparse matrix is malformed");
    constexpr std::size_t batch = 256;
    const auto project = [&](std::size_t task, unsigned /*worker*/) {
      std::vector<double> sums(std::max(outputs, matrix.width()));
      for (std::size_t row = task * batch; row < std::min(rows, (task + 1) * batch); ++row) {
        std::ranges::fill(sums, 0);
        for (auto at = static_cast<std::size_t>(points.starts[row]);
             std::cmp_less(at, points.starts[row + 1]); ++at) {
          detail::checked_row(&points.values[at], 1, row, "points");
          add_image(static_cast<std::uint32_t>(points.columns[at]), points.values[at], sums);
        }
        std::copy_n(sums.begin(), outputs, &out[row * outputs]);
        require_finite(&out[row * outputs], row);
      }
    };
    detail::parallel_for(detail::divide_up(rows, batch), detail::thread_count(threads), project);
  }

  void add_image(std::uint32_t input, double factor, std::vector<double>& sums) const {
    detail::require_argument(input < inputs, "random_projection: a sparse column is out of range");
    if (method != projection_method::hadamard) return matrix.add_image(input, factor, sums.data());
    const std::array terms{factor * factors[input], -factor * factors[input]};
    for (std::size_t at = 0; at < outputs; ++at) {
      sums[at] += terms[static_cast<unsigned>(__builtin_parity(sample[at] & input))];
    }
  }

  template <class T>
  void require_finite(const T* image, std::size_t row) const {
    if (std::isfinite(detail::best_dense_kernels<T>().largest(image, outputs))) return;
    throw std::invalid_argument{"the projection of " + detail::row_name(row) +
                                " is too large for floats"};
  }

  std::size_t inputs;
  std::size_t outputs;
  projection_method method;
  unsigned threads;
  detail::packed_matrix matrix;
  /// Of the Hadamard method: the signs, with the scale, and the coordinates that are kept.
  std::vector<float> factors;
  std::vector<std::uint32_t> sample;
};

random_projection::random_projection(std::size_t input_dimension, std::size_t output_dimension,
                                     const projection_options& options) {
  detail::require_argument(std::min(input_dimension, output_dimension) >= 1 &&
                               std::max(input_dimension, output_dimension) <= std::size_t{1} << 24,
                           "random_projection: a dimension must be from 1 to 2^24");
  detail::require_argument(output_dimension <= input_dimension ||
                               options.method == projection_method::gaussian ||
                               options.method == projection_method::sign,
                           "random_projection: this method cannot add dimensions");
  const detail::projection_cost cost{
      input_dimension, output_dimension, options, {"projection_method::", ""}};
  state_ = cost.within_memory(
      [&] { return std::make_shared<const state>(input_dimension, output_dimension, options); });
}

std::size_t random_projection::dimension_for(projection_method method, std::size_t input_dimension,
                                             std::size_t points, double eps, double delta) {
  if (method != projection_method::hadamard)
    return johnson_lindenstrauss_dimension(points, eps, delta);
  return detail::dimension_from(hadamard_need(input_dimension, points, delta) / (eps * eps), eps);
}

std::size_t random_projection::input_dimension() const noexcept { return state_->inputs; }
std::size_t random_projection::output_dimension() const noexcept { return state_->outputs; }

double random_projection::eps(std::size_t points, double delta) const {
  if (state_->method != projection_method::hadamard) {
    return johnson_lindenstrauss_eps(points, state_->outputs, delta);
  }
  const double need = hadamard_need(state_->inputs, points, delta);
  const double least = std::sqrt(need / static_cast<double>(state_->outputs));
  return least < 1 ? least : HUGE_VAL;
}

void random_projection::apply(matrix_view<float> points, std::span<float> out) const {
  state_->apply(points, out);
}

void random_projection::apply(matrix_view<double> points, std::span<double> out) const {
  state_->apply(points, out);
}

namespace detail {

template <class T>
void projection_access::apply(const random_projection& projection, sparse_rows<T> points,
                              std::span<T> out) {
  projection.state_->apply(points, out);
}

template void projection_access::apply(const random_projection&, sparse_rows<float>,
                                       std::span<float>);
template void projection_access::apply(const random_projection&, sparse_rows<double>,
                                       std::span<double>);

}  // namespace detail

}  // namespace hashbound
