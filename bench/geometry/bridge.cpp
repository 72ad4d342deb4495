// Lets the Python benchmarks call the library in their own process, on one thread.

#include <cstdint>

#include <hashbound/geometry/grid_index.hpp>
#include <hashbound/geometry/neighbour_index.hpp>
#include <hashbound/geometry/random_projection.hpp>

namespace hb = hashbound;

extern "C" {

hb::neighbour_index* make_index(const float* points, std::size_t rows, std::size_t columns,
                                double delta) {
  return new hb::neighbour_index{{points, rows, columns}, {.delta = delta, .threads = 1}};
}

void free_index(hb::neighbour_index* index) { delete index; }

std::size_t index_bytes(const hb::neighbour_index* index) { return index->size_in_bytes(); }

/// Returns the error bound.
double find_nearest(const hb::neighbour_index* index, const float* queries, std::size_t count,
                    std::size_t k, std::int64_t* rows) {
  double bound = 0;
  for (const hb::neighbours& answer :
       index->nearest_many({queries, count, index->dimension()}, k)) {
    for (const hb::neighbour& found : answer.value) *rows++ = static_cast<std::int64_t>(found.row);
    bound = answer.error_bound;
  }
  return bound;
}

std::size_t count_close_pairs(const float* points, std::size_t rows, std::size_t columns,
                              double radius) {
  return hb::close_pairs({points, rows, columns}, radius, {.threads = 1}).value.size();
}

hb::random_projection* make_projection(int method, std::size_t inputs, std::size_t outputs) {
  return new hb::random_projection{
      inputs, outputs, {.method = static_cast<hb::projection_method>(method), .threads = 1}};
}

void free_projection(hb::random_projection* projection) { delete projection; }

void project(const hb::random_projection* projection, const float* points, std::size_t rows,
             float* out) {
  projection->apply({points, rows, projection->input_dimension()},
                    {out, rows * projection->output_dimension()});
}
}
