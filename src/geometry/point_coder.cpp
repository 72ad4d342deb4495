#include "geometry/point_coder.hpp"

#include <algorithm>
#include <functional>

#include "core/aligned_vector.hpp"
#include "geometry/dense_kernels.hpp"

namespace hashbound::detail {

point_coder::point_coder(const code_plan& plan, bool is_dot, const std::vector<float>& centres)
    : plan_(&plan), is_dot_(is_dot), centres_(centres.data()) {
  if (plan.kind != code_kind::signs) return;
  const std::size_t cells = centres.size() / plan.width();
  rotated_centres_.resize(cells * plan.outputs);
  plan.multiply(centres_, cells, rotated_centres_.data());
}

void point_coder::code(float* vectors, const float* errors, std::span<point_numbers> numbers,
                       const std::array<std::uint8_t*, most_layers>& codes) const {
  const std::size_t width = plan_->width();
  const std::size_t size = plan_->size_before(1);
  if (plan_->kind != code_kind::signs) {
    for (std::size_t at = 0; at < numbers.size(); ++at)
      code_bytes(vectors + at * width, errors[at], numbers[at], codes[0] + at * size);
    return;
  }
  for (std::size_t at = 0; at < numbers.size(); ++at) {
    float* vector = vectors + at * width;
    std::transform(vector, vector + width, centres_ + numbers[at].cell * width, vector,
                   std::minus{});
  }
  aligned_vector<float> rotated(numbers.size() * plan_->outputs);
  plan_->multiply(vectors, numbers.size(), rotated.data());
  for (std::size_t at = 0; at < numbers.size(); ++at) {
    code_signs(vectors + at * width, &rotated[at * plan_->outputs], errors[at], numbers[at],
               {codes[0] + at * size, codes[1] + at * (plan_->code_size() - size)});
  }
}

void point_coder::code_bytes(const float* vector, float error, point_numbers& numbers,
                             std::uint8_t* code) const {
  const std::size_t width = plan_->width();
  const quantised made = best_code_kernels().quantise(
      vector, centres_ + numbers.cell * width, width, 127, reinterpret_cast<std::int8_t*>(code));
  for (std::size_t at = 0; at < width; ++at) code[at] ^= 0x80U;
  const float square = square_of(made);
  const float off = error_of(made, error, width);
  numbers.radius = (std::sqrt(square) + off) * (1 + 0x1p-17F);
  numbers.layers[0] = {made.step, is_dot_ ? -off : square, is_dot_ ? numbers.radius : off};
}

/// The proof needs the signs of the exact rotation, so those that rounding may have turned are
/// worked out again.
sign_sums point_coder::exact_signs(const float* offset, float* rotated, float doubt,
                                   const float* centre, std::size_t layer,
                                   std::uint8_t* code) const {
  const std::size_t first = 8 * plan_->size_before(layer);
  const std::size_t end = 8 * plan_->size_before(layer + 1);
  const auto take = [&] {
    return best_code_kernels().take_signs(rotated + first, centre + first, end - first, code);
  };
  if (const sign_sums sums = take(); sums.least_size > doubt) return sums;
  for (std::size_t at = first; at < end; ++at) {
    if (std::abs(rotated[at]) > doubt) continue;
    rotated[at] = static_cast<float>(best_dense_kernels<float>().dot(
        offset, &plan_->exact_rotation[at * plan_->dimension], plan_->dimension));
  }
  return take();
}

void point_coder::code_signs(const float* offset, float* rotated, float error,
                             point_numbers& numbers,
                             const std::array<std::uint8_t*, most_layers>& codes) const {
  const std::size_t width = plan_->width();
  const float square = best_code_kernels().squared_length(offset, width);
  const float length = length_from(square, width);
  numbers.radius = (length + error) * (1 + 0x1p-17F);
  // Such an offset counts as none, within the margin for underflow.
  const bool is_none = square < 0x1p-104F;
  const float doubt =
      is_none ? -1 : static_cast<float>(product_rounding(plan_->dimension)) * length;
  const float* centre = &rotated_centres_[numbers.cell * plan_->outputs];
  float sizes = 0;
  float product = 0;
  for (std::size_t layer = 0; layer < most_layers; ++layer) {
    const sign_sums sums = exact_signs(offset, rotated, doubt, centre, layer, codes[layer]);
    if (is_none) continue;
    sizes += sums.sizes;
    product += sums.product;
    const auto signs = static_cast<double>(8 * plan_->size_before(layer + 1));
    const double along =
        std::max(sizes * (1.0 - float_slack(plan_->outputs)) - signs * doubt, 0.0) / length;
    const float step = square / sizes;
    numbers.layers[layer] = {
        step, is_dot_ ? 0 : square * (1 - float_slack(width)) + 2 * step * product,
        static_cast<float>(step * std::sqrt(signs - along * along) * (1 + 0x1p-16))};
  }
}

}  // namespace hashbound::detail
