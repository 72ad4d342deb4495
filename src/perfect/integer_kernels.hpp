#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <hashbound/perfect/detail/file_hash.hpp>
#include <hashbound/perfect/detail/level.hpp>

#include "core/vector_targets.hpp"

namespace hashbound::detail {

/// All that a query of an integer needs.
struct first_level {
  const file_hash* hash;
  level_shape shape;
  const std::uint8_t* pilots;
};

/// A kernel takes whole groups of keys, at most this many keys at a time, and under 2^32 buckets.
inline constexpr std::size_t kernel_group = 8;
inline constexpr std::size_t most_kernel_keys = 4096;

/// Writes each key's slot, or no_slot if it is bumped. Lists in `with_bumps` where the vectors
/// with such keys start, and returns their number.
using integer_kernel =
    kernel<std::size_t (*)(first_level level, std::span<const std::uint64_t> keys,
                           std::uint64_t* slots, std::uint16_t* with_bumps)>;

/// Those with at least four lanes, slowest first. Narrower vectors do not beat scalar code.
std::vector<integer_kernel> usable_integer_kernels();

}  // namespace hashbound::detail
