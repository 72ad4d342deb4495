#pragma once

// The rows of binary files. All throw source_error.

#include <optional>
#include <string>
#include <string_view>

#include "vector_files/array_shape.hpp"
#include "vector_files/binary_input.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

/// Nothing unless these are the first bytes of an IDX file.
std::optional<element_type> idx_type_of(std::string_view start);
array_shape read_idx_header(binary_input& input);

/// What follows a header. An array that lies by columns is read from `path` again if that is the
/// plain file, and else from a temporary copy.
void read_array(binary_input& input, const array_shape& shape, const std::string& path,
                const vector_sink& sink);

/// Rows that each start with their length, in four bytes.
void read_vecs(binary_input& input, element_type type, const vector_sink& sink);

}  // namespace hashbound::detail
