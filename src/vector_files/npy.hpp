#pragma once

// The header of NumPy's .npy files, versions 1 to 3.

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "vector_files/array_shape.hpp"
#include "vector_files/binary_input.hpp"

namespace hashbound::detail {

inline constexpr std::string_view npy_magic = "\x93NUMPY";

/// An array of one dimension is one row. Throws source_error.
array_shape read_npy_header(binary_input& input);

/// For little-endian floats of that size, by rows. It always has 128 bytes.
std::string npy_header(std::size_t element_size, std::uint64_t rows, std::size_t columns);

}  // namespace hashbound::detail
