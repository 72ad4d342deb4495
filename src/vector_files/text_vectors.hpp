#pragma once

#include <memory>
#include <string>

#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

/// A table of numbers, with or without a header and labels. Throws format_error and source_error.
column_report read_text_vectors(std::unique_ptr<byte_source> source, const std::string& path,
                                const vector_options& options, const vector_sink& sink);

}  // namespace hashbound::detail
