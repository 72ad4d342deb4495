#pragma once

// Vector kernels that make codes. Widths are multiples of 16. All round alike on every processor.

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace hashbound::detail {

/// A vector as `step` times small integers.
struct quantised {
  float step;
  std::int32_t sum;
  std::int32_t sum_of_squares;
  /// Of the vector, and of what the integers miss of it.
  float squared_length;
  float squared_error;
};

/// What is known of a vector besides its signs.
struct sign_sums {
  /// The sum and the least of the sizes of its entries.
  float sizes;
  float least_size;
  /// The inner product of the signs with another vector.
  float product;
};

struct code_kernels {
  const char* name;
  /// Of point - centre, with integers from -limit to limit.
  quantised (*quantise)(const float* point, const float* centre, std::size_t width, int limit,
                        std::int8_t* code);
  /// Sets bit i % 8 of byte i / 8 if entry i is above 0, and clears it otherwise.
  sign_sums (*take_signs)(const float* vector, const float* other, std::size_t width,
                          std::uint8_t* code);
  /// For each vector in turn and each centre, their squared distance, or with `is_dot` minus their
  /// inner product.
  void (*nearness)(std::span<const float> vectors, std::span<const float> centres,
                   std::size_t width, bool is_dot, float* out);
  float (*squared_distance)(const float* a, const float* b, std::size_t width);
  float (*dot)(const float* a, const float* b, std::size_t width);
  /// The first place of the least of any number of values, of which there must be one. A NaN may
  /// lead to any place.
  std::size_t (*place_of_least)(const float* values, std::size_t count);
  /// Turns any number of 16-bit floats into floats.
  void (*widen)(const std::uint16_t* halves, std::size_t count, float* out);
  /// Makes a word of each 64 bytes, with a bit for each that is not 0. Returns the number of those.
  std::size_t (*pack_bits)(const std::uint8_t* bytes, std::size_t words, std::uint64_t* out);

  [[nodiscard]] float squared_length(const float* vector, std::size_t width) const {
    return dot(vector, vector, width);
  }
};

/// Those that this processor can run, slowest first.
const std::vector<code_kernels>& usable_code_kernels();

inline const code_kernels& best_code_kernels() {
  static const code_kernels& best = usable_code_kernels().back();
  return best;
}

/// Bounds the relative rounding of a sum of `width` squares in floats, with the steps around it.
inline float float_slack(std::size_t width) noexcept {
  return static_cast<float>(width + 32) * 0x1p-23F;
}

}  // namespace hashbound::detail
