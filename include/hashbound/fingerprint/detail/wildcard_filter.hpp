#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include <hashbound/core/detail/generator.hpp>

namespace hashbound::detail {

/// 29 * 2^57 + 1, so transforms of every size exist.
inline constexpr std::uint64_t transform_prime = 4179340454199820289;

/// One round of wildcard matching. Symbols are below the prime, and 0 is the wildcard.
class wildcard_filter {
 public:
  /// `pattern` is padded with wildcards to the size of a block, a power of two. Each of its symbols
  /// gets a random weight below `weights`.
  wildcard_filter(std::vector<std::uint64_t> pattern, generator& draw, std::uint64_t weights);

  /// Replaces block[o] by the sum of weight[j] * (block[o + j] - pattern[j]) over all j where
  /// neither is a wildcard. Indices wrap around.
  void apply(std::span<std::uint64_t> block);

 private:
  std::vector<std::uint64_t> roots_;
  /// These two are transformed; the second only once a block has a wildcard.
  std::vector<std::uint64_t> weights_;
  std::vector<std::uint64_t> weighted_symbols_;
  std::uint64_t weighted_sum_ = 0;
  std::vector<std::uint64_t> mask_;
};

}  // namespace hashbound::detail
