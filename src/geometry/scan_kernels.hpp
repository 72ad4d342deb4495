#pragma once

// Vector kernels that scan codes. All find the same hits with the same values on every processor.

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace hashbound::detail {

/// Codes lie in blocks of this many points. Those of 8 bits a coordinate are laid out as
/// [block][byte / 4][point][byte % 4], and signs as [block][byte][point].
inline constexpr std::size_t block_points = 16;
/// A scan may read this many points past its end.
inline constexpr std::size_t scan_overrun = 64;
inline constexpr std::size_t scan_queries = 8;
/// The largest integer of a query that every processor can take: two products with 255 fit 16 bits.
inline constexpr int common_query_limit = 63;
/// The sum of a point's table entries fits 16 bits.
inline constexpr std::size_t most_signs = 1024;

/// A code of 8 bits a coordinate is one layer. Signs are two: a good half of them, which rules
/// out most points, and the rest, whose numbers are those of all the signs together.
inline constexpr std::size_t most_layers = 2;

struct coded_layer {
  /// The bytes of a code: a multiple of 16, or for signs of 4.
  std::size_t code_size;
  /// An 8-bit code holds its integers plus 128.
  const std::uint8_t* codes;
  const float* steps;
  const float* bases;
  const float* errors;
  /// Of all the codes.
  std::size_t last_byte;
};

/// With s the sum that a point's code and this one give up to a layer, the point has the value
///
///     v = (base + offset) - its step * (step * s + bias)
///
/// there. It is a hit if in each layer v - error * (weight + bend * error) <= limit.
struct coded_query {
  /// For 8-bit codes, signed integers, and s is the inner product. For signs, each four bytes have
  /// a table of 16 entries for each of their low halves, and then for the high ones. s is the sum
  /// of the entries, of which the two for one byte add up to at most 255.
  const std::uint8_t* code;
  /// Of the integers.
  std::int32_t sum;
  float step;
  float offset;
  float limit;
  std::array<float, most_layers> weights;
  /// Only signs have them.
  std::array<float, most_layers> biases;
  /// Points from here on are no hits.
  std::size_t end;
};

struct code_hit {
  std::uint32_t position;
  std::uint32_t query;
  /// In the last layer.
  float value;
};

struct scan_job {
  std::array<coded_layer, most_layers> layers;
  /// Null, or for each block a bit for each point that may be a hit.
  const std::uint16_t* live;
  std::size_t begin;
  /// Up to scan_queries, of which the first has the highest end.
  const coded_query* queries;
  std::size_t count;
  /// Only 8-bit codes have one.
  float bend;
  /// Null, or where the values go in place of any hits. Those of query i start at i * values_each,
  /// with that of the first point in the block of `begin`. Then no limit must be finite.
  float* values;
  std::size_t values_each;
};

struct scan_kernels {
  const char* name;
  /// The largest integer of a query for which no partial sum saturates.
  int query_limit;
  /// These return the end of the hits. Those of one query are in the order of their positions.
  code_hit* (*scan_bytes)(const scan_job& job, code_hit* hits);
  code_hit* (*scan_signs)(const scan_job& job, code_hit* hits);
};

/// Those that this processor can run, slowest first.
const std::vector<scan_kernels>& usable_scan_kernels();

inline const scan_kernels& best_scan_kernels() {
  static const scan_kernels& best = usable_scan_kernels().back();
  return best;
}

}  // namespace hashbound::detail
