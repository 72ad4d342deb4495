#include "vector_files/vector_reader.hpp"

#include <optional>
#include <vector>

#include <hashbound/core/error.hpp>

#include "geometry/points.hpp"
#include "input/input.hpp"
#include "input/signatures.hpp"
#include "vector_files/binary_vectors.hpp"
#include "vector_files/npy.hpp"
#include "vector_files/text_vectors.hpp"

namespace hashbound::detail {
namespace {

vector_format vector_format_of(std::string_view start, const std::string& path) {
  if (start.starts_with(npy_magic)) return vector_format::npy;
  const std::string extension = inner_extension_of(path);
  if (extension == ".fvecs") return vector_format::fvecs;
  if (extension == ".bvecs") return vector_format::bvecs;
  if (extension == ".npy") return vector_format::npy;
  if (extension == ".npz") throw source_error{"this is an archive of arrays: unzip the .npy in it"};
  if (idx_type_of(start)) return vector_format::idx;
  const bool is_wide_text = !mark_of(start).bytes.empty() || !unmarked_encoding(start).empty();
  if (start.find('\0') != std::string_view::npos && !is_wide_text && foreign_kind(start).empty()) {
    throw source_error{"this is not text, .npy or IDX: pass --format if it is fvecs or bvecs"};
  }
  return vector_format::text;
}

template <class T>
void refuse_odd_numbers(matrix_view<T> rows, std::size_t before) {
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    const double largest = best_dense_kernels<T>().largest(&rows(row, 0), rows.columns());
    if (const char* fault = coordinate_fault(largest))
      throw source_error{row_name(before + row) + " has " + fault};
  }
}

void read_binary_vectors(binary_input& bytes, vector_format format, const std::string& path,
                         const vector_sink& sink) {
  if (format == vector_format::npy) return read_array(bytes, read_npy_header(bytes), path, sink);
  if (format == vector_format::idx) return read_array(bytes, read_idx_header(bytes), path, sink);
  read_vecs(bytes, format == vector_format::fvecs ? element_type{'f', 4} : element_type{'u', 1},
            sink);
}

void pass_on_columns(const vector_chunk& chunk, const column_places& places,
                     const vector_sink& sink) {
  visit_matrix(chunk.points, [&]<class T>(matrix_view<T> rows) {
    std::vector<T> chosen;
    chosen.reserve(rows.rows() * places.size());
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      for (const std::size_t column : places) chosen.push_back(rows(row, column));
    }
    sink({{chosen.data(), rows.rows(), places.size()}, chunk.total, chunk.were_halves});
  });
}

}  // namespace

column_report read_vectors(std::unique_ptr<byte_source> source, const std::string& path,
                           const vector_options& options, const vector_sink& sink) try {
  auto start = unpacked(std::move(source), path);
  const vector_format format = options.format == vector_format::by_content
                                   ? vector_format_of(start->ahead(), path)
                                   : options.format;
  if (format == vector_format::text)
    return read_text_vectors(std::move(start), path, options, sink);
  column_report report;
  std::size_t rows = 0;
  const vector_sink checked = [&](const vector_chunk& chunk) {
    visit_matrix(chunk.points, [rows](const auto& matrix) { refuse_odd_numbers(matrix, rows); });
    rows += chunk.points.rows();
    report.dimension = chunk.points.columns();
    sink(chunk);
  };
  std::optional<column_places> places;
  binary_input bytes{std::move(start)};
  read_binary_vectors(bytes, format, path, [&](const vector_chunk& chunk) {
    if (rows == 0 && chunk.points.columns() != 0)
      places = requested_columns(options.columns, {}, chunk.points.columns(), report);
    if (places) return pass_on_columns(chunk, *places, checked);
    checked(chunk);
  });
  return report;
} catch (const parquet_refusal&) {
  throw format_error{input_name(path) +
                     ": this is Parquet, which the tool does not read: save the vectors with "
                     "numpy.save, or give them to the Python package"};
} catch (const source_error& fault) {
  throw format_error{input_name(path) + ": " + fault.what()};
}

}  // namespace hashbound::detail
