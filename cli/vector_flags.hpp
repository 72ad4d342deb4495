#pragma once

#include <optional>

#include <hashbound/geometry/neighbour_index.hpp>

#include "command_line.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::cli {

/// The flags of every command that reads vectors.
/// What the flags ask of a neighbour index.
struct index_wishes {
  [[nodiscard]] neighbour_options options() const;

  std::optional<hashbound::metric> metric;
  std::optional<double> delta;
  std::optional<hashbound::seed> seed;
  unsigned threads = 0;
};

void add_index_flags(command_line& line, index_wishes& wishes);
void add_vector_flags(command_line& line, detail::vector_options& options);

}  // namespace hashbound::cli
