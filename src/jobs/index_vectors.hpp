#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include <hashbound/geometry/neighbour_index.hpp>

#include "input/read_progress.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

struct index_summary {
  std::size_t rows;
  std::size_t dimension;
  std::uint64_t file_bytes;
  /// What must stay in memory for queries to be fast.
  std::size_t code_bytes;
  double error_bound;
};

/// Streams a file of vectors into the file of a neighbour index, which appears whole or not at all.
/// Only `force` replaces data of another kind.
index_summary index_vectors(const std::string& input, const std::string& output,
                            const vector_options& reading, const neighbour_options& options,
                            bool force, const progress_report& report);

/// Whether this is a regular file that its first bytes or its name mark as a neighbour index.
bool holds_index(const std::string& path);

}  // namespace hashbound::detail
