#pragma once

#include <memory>
#include <string>

#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

/// A table of numbers, with or without a header. Throws format_error.
void read_text_vectors(std::unique_ptr<byte_source> source, const std::string& path,
                       read_options options, const vector_sink& sink);

}  // namespace hashbound::detail
