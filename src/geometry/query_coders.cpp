#include "geometry/query_coders.hpp"

#include <bit>
#include <cstring>

#include "geometry/dense_kernels.hpp"

namespace hashbound::detail {
namespace {

/// Entry i is the sum of the sizes of those of four integers whose signs agree with the bits of i.
void fill_table(const std::int32_t* integers, std::uint8_t* table) noexcept {
  using entries = std::uint8_t __attribute__((vector_size(16)));
  constexpr entries places{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  entries sums{};
#pragma GCC unroll 4
  for (int bit = 0; bit < 4; ++bit) {
    const entries is_set = 0 - (places >> bit & 1);
    const auto sign = static_cast<std::uint8_t>(integers[bit] >> 31);
    sums += (is_set ^ sign) & static_cast<std::uint8_t>(std::abs(integers[bit]));
  }
  std::memcpy(table, &sums, sizeof sums);
}

/// The step at which the integers of one byte's coordinates have sizes that add up to under 256.
float step_for(std::span<const float> rotated) noexcept {
  float most = 0x1p-60F;
  for (std::size_t first = 0; first < rotated.size(); first += 8) {
    float sum = 0;
    for (const float value : rotated.subspan(first, 8)) sum += std::abs(value);
    most = std::max(most, sum);
  }
  return most / 251;
}

/// Coordinates that were rounded to integers times a step.
struct rounded_part {
  /// Leaves in `rotated` what the integers miss, and writes their tables.
  void add(std::span<float> rotated, float step, std::uint8_t* tables) noexcept {
    std::array<std::int32_t, most_signs> integers;
    const float inverse = 1 / step;
    std::int32_t own_sizes = 0;
    for (std::size_t at = 0; at < rotated.size(); ++at) {
      // A sum with this has no fraction, and its low bits hold the nearest integer.
      const float raised = rotated[at] * inverse + 0x1.8p23F;
      integers[at] = static_cast<std::int16_t>(std::bit_cast<std::uint32_t>(raised));
      own_sizes += std::abs(integers[at]);
      rotated[at] -= static_cast<float>(integers[at]) * step;
    }
    for (std::size_t byte = 0; byte < rotated.size() / 8; ++byte) {
      std::uint8_t* low = tables + byte / 4 * 128 + byte % 4 * 16;
      fill_table(&integers[8 * byte], low);
      fill_table(&integers[8 * byte + 4], low + 64);
    }
    sizes += own_sizes;
    std::array<std::uint8_t, most_signs / 8> unused;
    missed += best_code_kernels()
                  .take_signs(rotated.data(), rotated.data(), rotated.size(), unused.data())
                  .sizes;
  }

  /// The sums of the sizes of the integers, and of what they miss.
  std::int32_t sizes = 0;
  float missed = 0;
};

}  // namespace

sign_coder::sign_coder(const embedded_queries& queries)
    : queries_(&queries),
      margins_{static_cast<float>(queries.plan->margin(queries.answers, 0)),
               static_cast<float>(queries.plan->margin(queries.answers, 1))},
      tables_size_(2 * block_points * queries.plan->code_size()),
      tables_(queries.errors.size() * tables_size_) {
  const code_plan& plan = *queries.plan;
  const auto signs = static_cast<float>(plan.outputs);
  rounding_ = 2 * (signs * static_cast<float>(product_rounding(plan.dimension)) +
                   2 * float_slack(plan.width()) * std::sqrt(signs));
  aligned_vector<float> all(queries.errors.size() * plan.outputs);
  plan.multiply(queries.vectors.data(), queries.errors.size(), all.data());
  rounded_.reserve(queries.errors.size());
  for (std::size_t query = 0; query < queries.errors.size(); ++query) {
    float* rotated = &all[query * plan.outputs];
    const float step = step_for({rotated, plan.outputs});
    const float length = length_from(
        best_code_kernels().squared_length(queries.vector(query), plan.width()), plan.width());
    rounded_query made{2 * step, {}};
    rounded_part total;
    for (std::size_t layer = 0; layer < most_layers; ++layer) {
      const std::size_t first = plan.size_before(layer);
      total.add({rotated + 8 * first, rotated + 8 * plan.size_before(layer + 1)}, step,
                &tables_[query * tables_size_ + 2 * block_points * first]);
      // The integers' product with the signs is twice the sum of the entries, less all their sizes.
      made.biases[layer] = total.missed * (1 + float_slack(plan.outputs)) + rounding_ * length -
                           step * static_cast<float>(total.sizes);
    }
    rounded_.push_back(made);
  }
}

}  // namespace hashbound::detail
