#pragma once

// Vector kernels that scan codes. All find the same hits with the same values on every processor.

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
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

/// A sieve takes up to so many points at a time.
inline constexpr std::size_t tile_points = 512;

/// What a sieve last counted for a query. The next leaf may start in the same tile.
struct tile_counts {
  alignas(64) std::array<std::uint8_t, tile_points> counts;
};

/// The bytes for so many signs in a sieve's lists of integers.
constexpr std::size_t padded_signs(std::size_t signs) noexcept { return (signs + 63) / 64 * 64; }

/// A query whose integers were rounded to multiples of a unit. It gives each point a *coarse sum*,
/// which can be found in two ways.
struct coarse_query {
  /// The lists of signs are padded to a multiple of this, with the number after the last sign's.
  static constexpr std::size_t group = 8;

  /// A scan takes the sum that both layers give, plus that of these tables, less `shift`.
  const std::uint8_t* tables;
  std::int32_t shift;
  /// A sieve takes the sum of the dither's tables, plus the unit for each listed sign that agrees
  /// with the point's. There are at most 255, and so many of them are negative.
  std::uint8_t negatives;
  /// The list has the negative ones up to `middle`, and then the positive ones up to `end`. It
  /// holds 8 times the number of each, and may hold one several times.
  std::uint16_t middle;
  std::uint16_t end;
  const std::uint16_t* signs;
  /// For a sieve, the sum up to a layer is that of these bytes at the point's set bits, and of 128
  /// at the others, plus the excess, mod 2^16. They are padded with 128 to a multiple of 64.
  std::array<const std::uint8_t*, most_layers> integers;
  std::array<std::uint16_t, most_layers> excesses;
  /// The sieve's own: the first position of a tile, and its counts.
  std::size_t kept_start;
  tile_counts* kept;
};

/// A third test of signs, with a point's coarse sum x and the numbers of its last layer. The point
/// passes if error > widest * step, and otherwise unless
///
///     x + origin < base / step * base_weight + (1 / step * weight + least).
///
/// Each product is fused with its sum.
struct coarse_test {
  /// From here on, the low bits of a float are its integer.
  static constexpr float origin = 0x1p23F;

  /// Null if there is no such test.
  coarse_query* query;
  float base_weight;
  float weight;
  float least;
};

/// With s the sum that a point's code and this one give up to a layer, the point has the value
///
///     v = (base + offset) - its step * (step * s + bias)
///
/// there. It is a hit if in each layer v - error * (weight + bend * error) <= limit, and if it
/// passes any coarse test.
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
  coarse_test coarse;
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
  /// The first has the highest end. Only a sieve takes more than scan_queries.
  const coded_query* queries;
  std::size_t count;
  /// Only 8-bit codes have one.
  float bend;
  /// Of all coarse tests.
  float widest;
  /// Null, or where the values go in place of any hits. Those of query i start at i * values_each,
  /// with that of the first point in the block of `begin`. Then no limit must be finite.
  float* values;
  std::size_t values_each;
  /// Null, or the row of each position. A scan may start to fetch those of its hits.
  const std::uint32_t* rows = nullptr;
};

/// What a sieve needs besides its job.
struct sieve_setting {
  /// Its memory must be aligned to a cache line.
  static constexpr std::size_t room_for(std::size_t signs) noexcept {
    return (2 * signs + 64 + 16) * tile_points / 8;
  }
  static constexpr std::size_t most_hits = 2048 + scan_queries * tile_points;

  const std::uint8_t* dither_tables;
  /// At most 127.
  int unit;
  std::uint8_t* room;
  /// Room for most_hits.
  code_hit* hits;
  /// The sieve's own: the first position of the tile that is in the room.
  std::size_t start = SIZE_MAX;
};

/// Takes the end of some hits.
using hit_sink = std::function<void(const code_hit*)>;

struct scan_kernels {
  const char* name;
  /// The largest integer of a query for which no partial sum saturates.
  int query_limit;
  /// These return the end of the hits. Those of one query are in the order of their positions.
  code_hit* (*scan_bytes)(const scan_job& job, code_hit* hits);
  code_hit* (*scan_signs)(const scan_job& job, code_hit* hits);
  /// Finds the same hits for many queries, which must all have a coarse test. It is null on a
  /// processor that cannot fuse a product with a sum.
  void (*sift_signs)(const scan_job& job, sieve_setting& sieve, const hit_sink& take);
};

/// Those that this processor can run, slowest first.
const std::vector<scan_kernels>& usable_scan_kernels();

inline const scan_kernels& best_scan_kernels() {
  static const scan_kernels& best = usable_scan_kernels().back();
  return best;
}

}  // namespace hashbound::detail
