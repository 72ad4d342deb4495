#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include <hashbound/geometry/random_projection.hpp>

#include "input/read_progress.hpp"
#include "vector_files/vector_reader.hpp"

namespace hashbound::detail {

/// One of `dimension` and `eps` is given.
struct projection_request {
  std::optional<std::size_t> dimension;
  std::optional<double> eps;
  double delta = 0.01;
  projection_options options;
  /// Replace data of another kind too.
  bool force = false;
};

struct projection_summary {
  std::uint64_t rows;
  random_projection projection;
};

/// Streams a file of vectors into a .npy file, which appears whole or not at all. Errors speak of
/// the tool's flags.
projection_summary project_file(const std::string& input, const std::string& output,
                                const vector_options& reading, const projection_request& request,
                                const progress_report& report);

}  // namespace hashbound::detail
