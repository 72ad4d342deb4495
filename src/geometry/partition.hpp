#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace hashbound::detail {

inline constexpr std::size_t most_leaf_points = 384;

/// Gives the vector of a row: in `room`, or wherever it is kept.
using vector_source = std::function<const float*(std::size_t row, float* room)>;

/// Sorts `rows` into leaves of points that lie close together, by splitting each set between two
/// means. Returns where each leaf starts, and then the end. It affects speed, and never an answer.
std::vector<std::size_t> partition(std::span<std::uint32_t> rows, std::size_t width,
                                   const vector_source& vector_of, unsigned threads);

}  // namespace hashbound::detail
