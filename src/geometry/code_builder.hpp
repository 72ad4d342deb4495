#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "geometry/code_store.hpp"

namespace hashbound::detail {

/// The rows that are no copies of lower ones.
std::vector<std::uint32_t> distinct_rows(const metric_space& space);

/// Codes these rows, which are in rising order. It reads a sample and then all of them from front
/// to back, and holds little besides the codes, so the points may exceed the memory.
code_store build_codes(const metric_space& space, const code_plan& plan,
                       std::span<const std::uint32_t> rows, unsigned threads);

/// Codes them as bytes, around one centre. It reads no other row, and the points may be damaged.
code_store bytes_of_few(const metric_space& space, std::span<const std::uint32_t> rows);

}  // namespace hashbound::detail
