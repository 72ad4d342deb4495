#include "geometry/embedding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "geometry/code_kernels.hpp"
#include "geometry/projection_bounds.hpp"
#include "geometry/random_matrix.hpp"

namespace hashbound::detail {
namespace {

/// Stretches are kept for each count up to this, and then for powers of two up to 2^32.
constexpr std::size_t exact_counts = 16;
constexpr std::size_t kept_counts = exact_counts + 28;
/// The count for which the random directions are scaled best.
constexpr long double usual_count = 10;

}  // namespace

embedding::embedding(const metric_space& space, double delta, const seed& source)
    : dimension_(space.dimension()),
      width_(std::clamp<std::size_t>(dimension_ / 96 * 16, 48, 256)),
      risk_(delta) {
  const std::size_t head = width_ / 4;
  const std::size_t tail = width_ - head;
  const auto share = [&](long double count) {
    return share_at(dimension_ - head, tail, delta / count);
  };
  const double usual = share(usual_count);
  for (std::size_t at = 0; at < kept_counts; ++at) {
    const std::size_t count = at < exact_counts ? at + 1 : exact_counts << (at + 1 - exact_counts);
    stretches_.push_back(std::sqrt(std::max(share(static_cast<long double>(count)) / usual, 1.0)));
  }

  const auto rows =
      spread_sample(space.size(), std::clamp<std::size_t>((1U << 22) / dimension_, 128, 1024));
  std::vector<float> sample(rows.size() * dimension_);
  for (std::size_t at = 0; at < rows.size(); ++at) space.place(rows[at], &sample[at * dimension_]);
  generator draw{source, stream_id::neighbours};
  matrix_ = principal_and_random_matrix({sample.data(), rows.size(), dimension_}, head, tail,
                                        1 / std::sqrt(usual), draw);
  rounding_ =
      matrix_.rounding() * std::sqrt(static_cast<double>(head) + static_cast<double>(tail) / usual);
}

double embedding::stretch(std::size_t count) const noexcept {
  if (is_identity() || count == 0) return 1;
  return stretches_[count <= exact_counts
                        ? count - 1
                        : exact_counts - 1 + std::bit_width((count - 1) / exact_counts)];
}

void embedding::apply(const float* working, float* out, std::span<float> errors) const {
  const std::size_t stride = input_width();
  if (is_identity()) {
    std::copy_n(working, errors.size() * stride, out);
  } else {
    matrix_.multiply(matrix_view{working, errors.size(), stride}, out);
  }
  for (std::size_t row = 0; row < errors.size(); ++row) {
    const float square = best_code_kernels().squared_length(working + row * stride, stride);
    errors[row] = static_cast<float>(rounding_) * std::sqrt(square) * (1 + float_slack(stride)) +
                  underflow_margin;
  }
}

}  // namespace hashbound::detail
