#pragma once

#include "command_line.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::cli {

/// The flags of every command that reads vectors.
void add_vector_flags(command_line& line, detail::vector_options& options);

}  // namespace hashbound::cli
