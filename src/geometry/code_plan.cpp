#include "geometry/code_plan.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>
#include <numbers>
#include <utility>

#include "geometry/code_kernels.hpp"
#include "geometry/orthogonal_matrix.hpp"
#include "geometry/projection_bounds.hpp"
#include "geometry/random_matrix.hpp"
#include "geometry/scan_kernels.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t exact_counts = 16;
/// The count for which the random directions are scaled best.
constexpr long double usual_count = 10;

/// margin_at(risk) for each count that is kept, with the risk that each of so many vectors may
/// take.
template <class MarginAt>
std::vector<double> margins_for(double delta, const MarginAt& margin_at) {
  std::vector<double> margins(code_plan::margin_count);
  for (std::size_t at = 0; at < margins.size(); ++at) {
    const std::size_t count = at < exact_counts ? at + 1 : exact_counts << (at + 1 - exact_counts);
    margins[at] = margin_at(delta / static_cast<long double>(count));
  }
  return margins;
}

shared_array<float> shared_entries(packed_matrix matrix) {
  const auto kept = std::make_shared<const packed_matrix>(std::move(matrix));
  return {kept->entries(), kept};
}

/// rotation(inputs, outputs, take) gives the entries of orthonormal outputs.
template <class Rotation>
code_plan plan_of_signs(std::size_t dimension, double delta, const Rotation& rotation) {
  code_plan plan = code_plan::of_bytes(dimension);
  plan.kind = code_kind::signs;
  plan.outputs = code_plan::outputs_for(plan.kind, dimension);
  plan.first_signs = round_up(plan.outputs * 9 / 16, 32);
  plan.risk = delta;
  // The points are padded with zeros, so the matrix needs no entries for the last inputs.
  const std::size_t padded = plan.rotated_width();
  std::vector<double> margins;
  for (const long double share : {0.25, 0.75 - code_plan::coarse_share}) {
    const auto own = margins_for(
        delta, [&](long double risk) { return coordinate_at(padded - 1, share * risk); });
    margins.insert(margins.end(), own.begin(), own.end());
  }
  plan.margins = std::move(margins);
  packed_matrix packed{dimension, plan.outputs};
  std::vector<double> exact(dimension * plan.outputs);
  rotation(padded, plan.outputs, [&](std::size_t input, std::size_t first, const double* entries) {
    for (std::size_t at = 0; input < dimension && at < strip_width; ++at) {
      packed(input, first + at) = static_cast<float>(entries[at]);
      exact[(first + at) * dimension + input] = entries[at];
    }
  });
  plan.matrix = shared_entries(std::move(packed));
  plan.exact_rotation = std::move(exact);
  return plan;
}

/// The discrete cosine transform of type IV, after a random sign for each input.
void cosine_transform(std::size_t inputs, std::size_t outputs, generator& draw,
                      const entry_sink& take) {
  const auto size = static_cast<double>(inputs);
  std::vector<double> wave(8 * inputs);
  for (std::size_t at = 0; at < wave.size(); ++at)
    wave[at] =
        std::sqrt(2 / size) * std::cos(std::numbers::pi * static_cast<double>(at) / (4 * size));
  std::array<double, strip_width> entries{};
  for (std::size_t input = 0; input < inputs; ++input) {
    // Half a period turns the sign.
    std::size_t phase = 2 * input + 1 + draw() % 2 * 4 * inputs;
    for (std::size_t first = 0; first < outputs; first += strip_width) {
      for (double& entry : entries) {
        entry = wave[phase];
        phase += 4 * input + 2;
        phase -= phase < wave.size() ? 0 : wave.size();
      }
      take(input, first, entries.data());
    }
  }
}

}  // namespace

std::size_t code_plan::outputs_for(code_kind kind, std::size_t dimension) noexcept {
  if (kind == code_kind::projected) return std::clamp<std::size_t>(dimension / 96 * 16, 48, 256);
  return kind == code_kind::signs ? std::min(round_up(dimension, 32), most_signs) : 0;
}

code_plan code_plan::of_bytes(std::size_t dimension) {
  code_plan plan;
  plan.dimension = dimension;
  return plan;
}

std::vector<double> principal_directions(const metric_space& space, generator draw) {
  const std::size_t dimension = space.dimension();
  const auto rows =
      spread_sample(space.size(), std::clamp<std::size_t>((1U << 22) / dimension, 128, 1024));
  std::vector<float> sample(rows.size() * dimension);
  space.points().visit(rows,
                       [&](std::size_t at) { space.place(rows[at], &sample[at * dimension]); });
  return principal_columns({sample.data(), rows.size(), dimension},
                           code_plan::outputs_for(code_kind::projected, dimension) / 4, draw);
}

code_plan code_plan::of_projection(std::size_t dimension, std::span<const double> principal,
                                   double delta, generator draw) {
  code_plan plan = of_bytes(dimension);
  plan.kind = code_kind::projected;
  plan.outputs = outputs_for(plan.kind, dimension);
  plan.risk = delta;
  const std::size_t head = principal.size() / dimension;
  const std::size_t tail = plan.outputs - head;
  const double usual = share_at(dimension - head, tail, delta / usual_count);
  plan.margins = margins_for(delta, [&](long double each) {
    return std::sqrt(std::max(share_at(dimension - head, tail, each) / usual, 1.0));
  });
  plan.matrix = shared_entries(
      principal_and_random_matrix(dimension, principal, tail, 1 / std::sqrt(usual), draw));
  plan.rounding = product_rounding(dimension) *
                  std::sqrt(static_cast<double>(head) + static_cast<double>(tail) / usual);
  return plan;
}

code_plan code_plan::of_signs(std::size_t dimension, double delta, const seed& source,
                              unsigned threads) {
  code_plan plan = plan_of_signs(
      dimension, delta, [&](std::size_t inputs, std::size_t signs, const entry_sink& take) {
        draw_orthogonal(inputs, signs, generator{source, stream_id::rotation}, threads, take);
      });
  plan.dither = std::make_shared<const sign_dither>(plan.outputs, source);
  return plan;
}

code_plan code_plan::like_signs(std::size_t dimension, double delta, generator draw) {
  return plan_of_signs(dimension, delta,
                       [&](std::size_t inputs, std::size_t signs, const entry_sink& take) {
                         cosine_transform(inputs, signs, draw, take);
                       });
}

double code_plan::margin(std::size_t count, std::size_t layer) const noexcept {
  const std::size_t place =
      count <= exact_counts
          ? count - 1
          : exact_counts - 1 + static_cast<unsigned>(std::bit_width((count - 1) / exact_counts));
  return margins[layer * margin_count + place];
}

void code_plan::embed(const float* working, float* out, std::span<float> errors) const {
  const std::size_t stride = input_width();
  if (kind == code_kind::projected) {
    multiply(working, errors.size(), out);
  } else {
    std::copy_n(working, errors.size() * stride, out);
  }
  for (std::size_t row = 0; row < errors.size(); ++row) {
    const float square = best_code_kernels().squared_length(working + row * stride, stride);
    errors[row] = static_cast<float>(rounding) * std::sqrt(square) * (1 + float_slack(stride)) +
                  underflow_margin;
  }
}

void code_plan::multiply(const float* rows, std::size_t count, float* out) const {
  best_dense_kernels<float>().multiply_alike(rows, static_cast<std::ptrdiff_t>(input_width()),
                                             count, dimension, matrix.data(), outputs, out);
}

}  // namespace hashbound::detail
