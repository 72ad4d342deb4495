#include <hashbound/geometry/grid_hash.hpp>
#include <hashbound/geometry/grid_index.hpp>
#include <hashbound/geometry/johnson_lindenstrauss.hpp>
#include <hashbound/geometry/random_projection.hpp>

#include "geometry/projection_cost.hpp"
#include "geometry/sparse_rows.hpp"
#include "points.hpp"
#include "vector_files/cell_kinds.hpp"

namespace hashbound::python {
namespace {

nb::tuple pairs_within(const any_matrix& points, double radius, double delta,
                       const seed_words& source, unsigned threads) {
  std::vector<std::int64_t> rows;
  std::vector<double> distances;
  const double bound = without_gil([&] {
    const auto pairs = close_pairs(points_of(points), radius, {delta, seed{source}, threads});
    for (const close_pair& pair : pairs.value) {
      rows.push_back(static_cast<std::int64_t>(pair.first));
      rows.push_back(static_cast<std::int64_t>(pair.second));
      distances.push_back(pair.distance);
    }
    return pairs.error_bound;
  });
  return nb::make_tuple(to_array(std::move(rows)), to_array(std::move(distances)), bound);
}

void bind_grid_hash(nb::module_& module) {
  nb::class_<grid_hash>(module, "Grid")
      .def("__init__",
           [](grid_hash* self, std::size_t dimension, double side, const seed_words& source) {
             without_gil([&] { new (self) grid_hash{dimension, side, seed{source}}; });
           })
      .def("hash", [](const grid_hash& self,
                      const flat<const double>& point) { return self(span_of(point)); })
      .def("hash_many",
           [](const grid_hash& self, const any_matrix& points) {
             const point_view view = points_of(points);
             return to_array(without_gil([&] { return self.hash_many(view); }));
           })
      .def("cell", [](const grid_hash& self,
                      const flat<const double>& point) { return self.cell(span_of(point)); })
      .def("collision_chance",
           [](const grid_hash& self, const flat<const double>& difference) {
             return self.collision_chance(span_of(difference));
           })
      .def("collision_bound", &grid_hash::collision_bound)
      .def("separation_bound", &grid_hash::separation_bound);
}

template <class T>
void bind_applications(nb::class_<random_projection>& projection) {
  projection.def(
      "apply",
      [](const random_projection& self, const any_matrix& points, const flat<T>& out) {
        without_gil([&] { self.apply(matrix_of<T>(points), span_of(out)); });
      },
      nb::arg(), nb::arg().noconvert());
  projection.def(
      "apply_sparse",
      [](const random_projection& self, const flat<const std::int64_t>& starts,
         const flat<const std::int32_t>& columns, const flat<const T>& values, const flat<T>& out) {
        without_gil([&] {
          detail::projection_access::apply<T>(
              self, {span_of(starts), span_of(columns), span_of(values)}, span_of(out));
        });
      },
      nb::arg(), nb::arg(), nb::arg().noconvert(), nb::arg().noconvert());
}

constexpr detail::projection_cost::spelling method_keyword{"method=\"", "\""};

void bind_projection(nb::module_& module) {
  nb::class_<random_projection> projection{module, "Projection"};
  projection
      .def("__init__",
           [](random_projection* self, std::size_t inputs, std::size_t outputs, int method,
              const seed_words& source, unsigned threads) {
             const projection_options options{static_cast<projection_method>(method), seed{source},
                                              threads};
             const detail::projection_cost cost{inputs, outputs, options, method_keyword};
             without_gil([&] {
               cost.within_memory([&] { new (self) random_projection{inputs, outputs, options}; });
             });
           })
      .def_static("warning",
                  [](std::size_t inputs, std::size_t outputs, int method, const seed_words& source,
                     unsigned threads) {
                    const projection_options options{static_cast<projection_method>(method),
                                                     seed{source}, threads};
                    return detail::projection_cost{inputs, outputs, options, method_keyword}
                        .warning()
                        .value_or("");
                  })
      .def_static("dimension_for",
                  [](int method, std::size_t inputs, std::size_t points, double eps, double delta) {
                    return random_projection::dimension_for(static_cast<projection_method>(method),
                                                            inputs, points, eps, delta);
                  })
      .def("eps", &random_projection::eps);
  bind_applications<float>(projection);
  bind_applications<double>(projection);
}

}  // namespace

void bind_geometry(nb::module_& module) {
  bind_grid_hash(module);
  bind_projection(module);
  module.def("names_labels", [](const std::string& name) { return detail::names_labels(name); });
  module.def("close_pairs", pairs_within);
  module.def("johnson_lindenstrauss_dimension", johnson_lindenstrauss_dimension);
  module.def("johnson_lindenstrauss_eps", johnson_lindenstrauss_eps);
}

}  // namespace hashbound::python
