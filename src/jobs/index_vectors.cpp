#include "jobs/index_vectors.hpp"

#include <algorithm>
#include <stdexcept>
#include <vector>

#include <hashbound/core/error.hpp>

#include "geometry/index_file.hpp"
#include "input/first_bytes.hpp"
#include "input/input_file.hpp"
#include "input/signatures.hpp"
#include "jobs/output_guard.hpp"

namespace hashbound::detail {
namespace {

/// Returns the size of a number.
template <class T>
std::size_t write_points(matrix_view<T> points, bool were_halves, index_writer& target) {
  const std::size_t count = points.rows() * points.columns();
  const T* first = count == 0 ? nullptr : &points(0, 0);
  if (!were_halves) {
    target.add_points({reinterpret_cast<const char*>(first), count * sizeof(T)});
    return sizeof(T);
  }
  std::vector<std::uint16_t> halves(count);
  std::transform(first, first + count, halves.begin(),
                 [](T number) { return half_of_float(static_cast<float>(number)); });
  target.add_points({reinterpret_cast<const char*>(halves.data()), count * sizeof(halves[0])});
  return sizeof(halves[0]);
}

}  // namespace

index_summary index_vectors(const std::string& input, const std::string& output,
                            const vector_options& reading, const neighbour_options& options,
                            bool force, const progress_report& report) {
  if (const auto [target, absent] = platform::status_of(output); !absent)
    refuse_same_file(input, target, output);
  if (!force) refuse_replacing_other_data(output, output_kind::neighbour_index);
  index_writer result{output};
  std::size_t rows = 0;
  std::size_t columns = 0;
  std::size_t number_size = 0;
  read_progress progress{{&input, 1}, "reading", report};
  const column_report read =
      read_vectors(progress.open(input), input, reading, [&](const vector_chunk& chunk) {
        rows += chunk.points.rows();
        columns = chunk.points.columns();
        if (columns == 0) throw format_error{input_name(input) + ": it has no vectors"};
        try {
          metric_space::require_size(rows, columns);
        } catch (const std::invalid_argument& fault) {
          throw std::invalid_argument{input_name(input) + ": " + fault.what()};
        }
        number_size = visit_matrix(chunk.points, [&](const auto& points) {
          return write_points(points, chunk.were_halves, result);
        });
      });
  if (report) report("indexing", std::nullopt);
  const index_contents contents{result.written_points(rows, columns, number_size), options};
  return {rows, columns, result.finish(contents, read.read), contents.size_in_bytes(),
          contents.plan.risk};
}

bool holds_index(const std::string& path) {
  const auto start = path == "-" ? std::nullopt : first_bytes(path);
  return start && (start->starts_with(neighbour_index_kind.magic) || extension_of(path) == ".hbn");
}

}  // namespace hashbound::detail
