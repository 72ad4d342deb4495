#include <hashbound/fingerprint/detail/wildcard_filter.hpp>

#include <algorithm>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "fingerprint/number_transform.hpp"

namespace hashbound::detail {
namespace {

using namespace number_transform;

/// Also makes up for the size, which backward() multiplies by, and for one multiply().
void transform_kernel(std::span<word> kernel, const word* roots) {
  const word scale = multiply_modulo(power_modulo(kernel.size(), prime - 2, prime),
                                     multiply_modulo(two_to_64, two_to_64, prime), prime);
  forward(kernel.data(), kernel.size(), roots);
  for (word& value : kernel) value = reduce(multiply(value, scale));
}

}  // namespace

wildcard_filter::wildcard_filter(std::vector<word> pattern, generator& draw, word weights)
    : roots_(roots_for(pattern.size())),
      weights_(pattern.size()),
      weighted_symbols_(std::move(pattern)) {
  for (std::size_t at = 0; at < weights_.size(); ++at) {
    word& symbol = weighted_symbols_[at];
    if (symbol == 0) continue;
    weights_[at] = draw_below(draw, weights);
    symbol = multiply_modulo(symbol, weights_[at], prime);
    weighted_sum_ = reduce(weighted_sum_ + symbol);
  }
  transform_kernel(weights_, roots_.data());
}

void wildcard_filter::apply(std::span<word> block) {
  check_interruption();
  // With the text at negated indices, a convolution is the correlation that we want, at negated
  // indices too. backward() turns them round.
  std::reverse(block.begin() + 1, block.end());
  const bool has_wildcards = std::ranges::find(block, 0) != block.end();
  if (has_wildcards) {
    if (mask_.empty()) transform_kernel(weighted_symbols_, roots_.data());
    mask_.resize(block.size());
    std::ranges::transform(block, mask_.begin(), [](word symbol) { return symbol != 0; });
    forward(mask_.data(), mask_.size(), roots_.data());
  }
  forward(block.data(), block.size(), roots_.data());
  for (std::size_t at = 0; at < block.size(); ++at) {
    const word taken = has_wildcards ? multiply(mask_[at], weighted_symbols_[at]) : 0;
    block[at] = reduce(multiply(block[at], weights_[at]) + 2 * prime - taken, 2 * prime);
  }
  backward(block.data(), block.size(), roots_.data());
  const word constant = has_wildcards ? 0 : weighted_sum_;
  for (word& sum : block) sum = reduce(reduce(sum) + prime - constant);
}

}  // namespace hashbound::detail
