#include "geometry/sign_coder.hpp"

#include "geometry/dense_kernels.hpp"

namespace hashbound::detail {
namespace {

/// The integers of one byte's coordinates must have sizes that add up to under 256. So their own
/// may add up to this many steps, and a little more.
constexpr float steps_a_byte = 251;

float size_of_byte(const float* coordinates) noexcept {
  float sum = 0;
  for (const float value : std::span{coordinates, 8}) sum += std::abs(value);
  return sum;
}

/// The least step at which all bytes fit.
float fitting_step(std::span<const float> rotated) noexcept {
  float most = 0x1p-60F;
  for (std::size_t first = 0; first < rotated.size(); first += 8)
    most = std::max(most, size_of_byte(&rotated[first]));
  return most / steps_a_byte;
}

/// One that does not depend on the rotation, and at which about 99 bytes in 100 fit.
float fixed_step(const code_plan& plan, float length) noexcept {
  return 11 * length / (steps_a_byte * std::sqrt(static_cast<float>(plan.rotated_width())));
}

/// Leaves in `rotated` what the integers miss, and returns the sum of its sizes. A byte that does
/// not fit is scaled down.
float round_to(std::span<float> rotated, float step, std::int16_t* integers) noexcept {
  for (std::size_t first = 0; first < rotated.size(); first += 8) {
    const float size = size_of_byte(&rotated[first]);
    const float inverse = size <= (steps_a_byte + 0.25F) * step ? 1 / step : steps_a_byte / size;
    for (std::size_t at = first; at < first + 8; ++at)
      integers[at] = nearest_integer(rotated[at] * inverse);
  }
  for (std::size_t at = 0; at < rotated.size(); ++at)
    rotated[at] -= static_cast<float>(integers[at]) * step;
  std::array<std::uint8_t, most_signs / 8> unused;
  return best_code_kernels()
      .take_signs(rotated.data(), rotated.data(), rotated.size(), unused.data())
      .sizes;
}

}  // namespace

sign_coder::sign_coder(const embedded_queries& queries)
    : queries_(&queries),
      steps_(queries.scanned->layers.back().steps.data()),
      signs_(static_cast<float>(queries.plan->outputs)),
      margins_{static_cast<float>(queries.plan->margin(queries.answers, 0)),
               static_cast<float>(queries.plan->margin(queries.answers, 1))},
      tables_size_(queries.plan->outputs * table_bytes),
      tables_(queries.errors.size() * tables_size_),
      slots_(queries.errors.size()) {
  const code_plan& plan = *queries.plan;
  if (queries.are_coarse) coarse_.emplace(plan, queries.answers, queries.errors.size());
  const auto signs = static_cast<float>(plan.outputs);
  rounding_ = 2 * (signs * static_cast<float>(product_rounding(plan.dimension)) +
                   2 * float_slack(plan.width()) * std::sqrt(signs));
  aligned_vector<float> all(queries.errors.size() * plan.outputs);
  plan.multiply(queries.vectors.data(), queries.errors.size(), all.data());
  rounded_.reserve(queries.errors.size());
  for (std::size_t query = 0; query < queries.errors.size(); ++query) {
    float* rotated = &all[query * plan.outputs];
    const float length = length_from(
        best_code_kernels().squared_length(queries.vector(query), plan.width()), plan.width());
    const float step = coarse_ ? fixed_step(plan, length) : fitting_step({rotated, plan.outputs});
    rounded_query made{2 * step, {}};
    std::array<std::int16_t, most_signs> integers;
    float missed = 0;
    for (std::size_t layer = 0; layer < most_layers; ++layer) {
      const std::size_t first = 8 * plan.size_before(layer);
      const std::size_t end = 8 * plan.size_before(layer + 1);
      missed += round_to({rotated + first, rotated + end}, step, &integers[first]);
      made.biases[layer] = missed * (1 + float_slack(plan.outputs)) + rounding_ * length -
                           step * static_cast<float>(integer_totals{{integers.data(), end}}.sizes);
    }
    const std::span all_integers{integers.data(), plan.outputs};
    fill_tables(all_integers, &tables_[query * tables_size_]);
    rounded_.push_back(made);
    if (coarse_) coarse_->add({all_integers, step, made.biases.back()});
  }
}

}  // namespace hashbound::detail
