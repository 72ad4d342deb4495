#include "jobs/project_file.hpp"

#include <stdexcept>
#include <vector>

#include <hashbound/core/error.hpp>

#include "core/output_file.hpp"
#include "geometry/projection_cost.hpp"
#include "input/input_file.hpp"
#include "jobs/output_guard.hpp"
#include "vector_files/npy.hpp"

namespace hashbound::detail {
namespace {

/// From the header if there is one, or else by a pass of its own. Nothing for a pipe.
std::optional<std::uint64_t> count_vectors(const std::string& path, vector_options reading,
                                           const progress_report& report) {
  struct counted : std::exception {};
  const std::optional<std::int64_t> start = start_of_file(path);
  if (!start) return std::nullopt;
  reading.text.note = [](const std::string& /*said in the next pass*/) {};
  std::uint64_t rows = 0;
  try {
    read_progress progress{{&path, 1}, "counting", report};
    read_vectors(progress.open(path), path, reading, [&rows](const vector_chunk& chunk) {
      rows += chunk.total.value_or(chunk.points.rows());
      if (chunk.total) throw counted{};
    });
  } catch (const counted&) {
  }
  rewind_input(path, *start);
  return rows;
}

std::size_t dimension_to_keep(const projection_request& request, const std::string& path,
                              std::size_t columns, std::optional<std::uint64_t> rows) {
  const std::string name = input_name(path) + ": ";
  if (columns == 0) throw format_error{name + "it has no vectors"};
  const std::string held = "the " + std::to_string(columns) + " that the vectors have";
  if (request.dimension) {
    if (*request.dimension <= columns) return *request.dimension;
    throw std::invalid_argument{name + "--dim asks for more dimensions than " + held};
  }
  if (!rows) {
    throw std::invalid_argument{name +
                                "--eps needs the number of rows, and a pipe can be read only once: "
                                "save it to a file, or pass --dim"};
  }
  const projection_method method = request.options.method;
  const std::size_t needed =
      random_projection::dimension_for(method, columns, *rows, *request.eps, request.delta);
  if (needed < columns) return needed;
  throw std::invalid_argument{
      name + "for " + std::to_string(*rows) + " rows this --eps needs " + std::to_string(needed) +
      " dimensions, which is no fewer than " + held + ": raise --eps or --delta, " +
      (method == projection_method::hadamard ? "choose another --method, " : "") + "or pass --dim"};
}

random_projection draw_projection(std::size_t inputs, std::size_t outputs,
                                  const projection_options& options, const read_options& reading) {
  const projection_cost cost{inputs, outputs, options, {"--method ", ""}};
  if (const std::optional<std::string> warning = cost.warning()) reading.note(*warning);
  return cost.within_memory([&] { return random_projection{inputs, outputs, options}; });
}

/// Whether the rows are so long beside their differences that floats lose those.
bool is_far_out(const point_view& points) {
  return visit_matrix(points, []<class T>(matrix_view<T> rows) {
    double length = 0;
    double apart = 0;
    for (std::size_t row = 1; row < std::min<std::size_t>(rows.rows(), 16); ++row) {
      for (std::size_t column = 0; column < rows.columns(); ++column) {
        const double own = rows(row, column);
        length += own * own;
        apart += (own - rows(0, column)) * (own - rows(0, column));
      }
    }
    return std::is_same_v<T, float> && apart != 0 && length > 1e9 * apart;
  });
}

}  // namespace

projection_summary project_file(const std::string& input, const std::string& output,
                                const vector_options& reading, const projection_request& request,
                                const progress_report& report) {
  if (const auto [target, absent] = platform::status_of(output); !absent)
    refuse_same_file(input, target, output);
  if (!request.force) refuse_replacing_other_data(output, output_kind::npy);
  output_file result{output};
  const std::optional<std::uint64_t> counted =
      request.eps ? count_vectors(input, reading, report) : std::nullopt;
  std::optional<random_projection> projection;
  std::uint64_t rows = 0;
  std::string header = npy_header(4, 0, 0);
  result.append(header);
  read_progress progress{{&input, 1}, "projecting", report};
  read_vectors(progress.open(input), input, reading, [&](const vector_chunk& chunk) {
    if (!projection) {
      const std::size_t columns = chunk.points.columns();
      const std::size_t kept =
          dimension_to_keep(request, input, columns, chunk.total ? chunk.total : counted);
      projection = draw_projection(columns, kept, request.options, reading.text);
    }
    if (rows == 0 && is_far_out(chunk.points)) {
      reading.text.note(input_name(input) +
                        ": the vectors lie so far from the origin that float32 rounds their "
                        "distances away: subtract their mean, or save them as float64");
    }
    visit_matrix(chunk.points, [&]<class T>(matrix_view<T> points) {
      std::vector<T> projected(points.rows() * projection->output_dimension());
      try {
        projection->apply(points, projected);
      } catch (const std::invalid_argument&) {
        throw format_error{
            input_name(input) + ": from row " + std::to_string(rows) +
            " on, a projection is too large for float32: save the vectors as float64"};
      }
      result.append(
          {reinterpret_cast<const char*>(projected.data()), projected.size() * sizeof(T)});
      rows += points.rows();
      header = npy_header(sizeof(T), rows, projection->output_dimension());
    });
  });
  result.commit(header);
  return {rows, *projection};
}

}  // namespace hashbound::detail
