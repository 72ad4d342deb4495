#pragma once

// Vector kernels that make and scan 8-bit codes. Widths are multiples of 16.

#include <cstddef>
#include <cstdint>
#include <vector>

namespace hashbound::detail {

/// Codes lie in blocks of this many points: [block][coordinate / 4][point][coordinate % 4].
inline constexpr std::size_t block_points = 16;
/// A scan may read this many points past its end.
inline constexpr std::size_t scan_overrun = 64;
inline constexpr std::size_t scan_queries = 4;

/// A vector as `step` times small integers.
struct quantised {
  float step;
  std::int32_t sum;
  std::int32_t sum_of_squares;
  /// Of the vector, and of what the integers miss of it.
  float squared_length;
  float squared_error;
};

struct coded_points {
  std::size_t width;
  /// Each is its integer plus 128.
  const std::uint8_t* codes;
  const float* steps;
  /// Squared lengths of the coded vectors, rounded down.
  const float* squares;
  const float* errors;
};

struct coded_query {
  const std::int8_t* code;
  std::int32_t sum;
  float step;
  float square;
  /// A point is a hit if the coded vectors are at most this and its error apart.
  float reach;
};

struct code_hit {
  std::uint32_t position;
  std::uint32_t query;
  float squared_distance;
};

struct code_kernels {
  const char* name;
  /// The largest integer of a query for which no partial sum saturates.
  int query_limit;
  /// Of point - centre, with integers from -limit to limit.
  quantised (*quantise)(const float* point, const float* centre, std::size_t width, int limit,
                        std::int8_t* code);
  float (*squared_distance)(const float* a, const float* b, std::size_t width);
  float (*squared_length)(const float* vector, std::size_t width);
  /// Positions from `begin` to `end`, for 1 to scan_queries queries. Returns the end of the hits.
  code_hit* (*scan)(const coded_points& points, std::size_t begin, std::size_t end,
                    const coded_query* queries, std::size_t count, code_hit* hits);
};

/// Those that this processor can run, slowest first.
const std::vector<code_kernels>& usable_code_kernels();

inline const code_kernels& best_code_kernels() {
  static const code_kernels& best = usable_code_kernels().back();
  return best;
}

}  // namespace hashbound::detail
