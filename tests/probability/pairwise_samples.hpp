#pragma once

#include <bit>
#include <cstdint>

#include <hashbound/probability/estimators.hpp>

namespace hashbound::test {

/// Samples of 0 or 2, by the parity of a random bit and some bits of the index. Their mean and
/// variance are 1. Any two are independent, but the first 2^k are all equal once in 2^k draws,
/// which is all that Chebyshev's bound allows.
class parity_samples {
 public:
  explicit parity_samples(random_source& random) : mask_(random()) {}

  double operator()(std::uint64_t index) const {
    return 2.0 * (std::popcount(mask_ & (2 * index + 1)) % 2);
  }

  static running_mean group(random_source& random, std::uint64_t count) {
    const parity_samples sample{random};
    running_mean mean;
    while (mean.size() < count) mean.add(sample(mean.size()));
    return mean;
  }

 private:
  std::uint64_t mask_;
};

}  // namespace hashbound::test
