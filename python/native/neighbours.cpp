#include <algorithm>
#include <memory>
#include <optional>

#include <hashbound/geometry/neighbour_index.hpp>

#include "geometry/index_file.hpp"
#include "jobs/output_guard.hpp"
#include "page_guard.hpp"
#include "points.hpp"

namespace hashbound::python {
namespace {

const detail::index_contents& contents_of(const neighbour_index& index) noexcept {
  return detail::index_access::contents_of(index);
}

/// An array of uint16 holds the bits of 16-bit floats.
neighbour_index built_index(const any_matrix& points, const neighbour_options& options) {
  const detail::point_rows rows = points.dtype() == nb::dtype<std::uint16_t>()
                                      ? detail::point_rows{matrix_of<std::uint16_t>(points)}
                                      : detail::point_rows{points_of(points)};
  return detail::index_access::over(std::make_shared<const detail::index_contents>(rows, options));
}

/// Holds the array that the index views, or guards the file that it maps.
struct held_index {
  held_index(any_matrix viewed, neighbour_index built)
      : points(std::move(viewed)), index(std::move(built)), guard({}, {}) {}
  held_index(neighbour_index opened, const detail::point_pages& pages)
      : index(std::move(opened)), guard({pages.file.bytes}, pages.name) {}

  template <class Work>
  auto run(const Work& work) const {  // NOLINT(modernize-use-nodiscard): it may be void.
    guard.before_batch();
    return guard.checked([&] { return without_gil(work); });
  }

  /// The rows and distances of all answers in a row, where each ends, and the error bound of one.
  template <class Search>
  [[nodiscard]] nb::tuple answers(const std::optional<byte_array>& allowed,
                                  const Search& search) const {
    std::vector<std::int64_t> rows;
    std::vector<double> distances;
    std::vector<std::size_t> ends;
    double bound = 0;
    std::optional<neighbour_index> masked = allowed ? latest_masked : std::nullopt;
    run([&] {
      if (allowed) masked = detail::index_access::among(index, span_of(*allowed), masked);
      for (const neighbours& answer : search(masked ? *masked : index)) {
        for (const neighbour& found : answer.value) {
          rows.push_back(static_cast<std::int64_t>(found.row));
          distances.push_back(found.distance);
        }
        ends.push_back(rows.size());
        bound = std::max(bound, answer.error_bound);
      }
    });
    if (masked) latest_masked = std::move(masked);
    return nb::make_tuple(to_array(std::move(rows)), to_array(std::move(distances)),
                          to_array(std::move(ends)), bound);
  }

  any_matrix points;
  neighbour_index index;
  /// That of the latest mask's rows, which gets faster with use. Use it with the GIL.
  mutable std::optional<neighbour_index> latest_masked;
  page_guard guard;
};

void save_held(const held_index& self, const nb::bytes& path,
               const std::optional<std::vector<std::string>>& names, bool force) {
  self.run([&, name = std::string{view_of(path)}] {
    if (!force) detail::refuse_replacing_other_data(name, detail::output_kind::neighbour_index);
    const detail::index_contents& contents = contents_of(self.index);
    detail::save_index(contents, name,
                       names ? detail::column_names{*names} : detail::names_in(contents),
                       [&self] { self.guard.check(); });
  });
}

/// Its names, unless they were guessed, and the checksum of its header.
nb::tuple facts_of_file(const held_index& self) {
  const detail::index_contents& contents = contents_of(self.index);
  const auto [columns, checksum] = self.run([&] {
    const char* header = contents.space.points().pages()->file.bytes.data();
    return std::pair{detail::names_in(contents),
                     detail::load<detail::frame>(header).header_checksum};
  });
  nb::list names;
  for (const std::string& name : columns.names) {
    if (!columns.are_guessed) names.append(to_bytes(name));
  }
  return nb::make_tuple(names, checksum);
}

}  // namespace

void bind_neighbours(nb::module_& module) {
  using mask = std::optional<byte_array>;
  nb::class_<held_index>(module, "Index")
      .def("__init__",
           [](held_index* self, const any_matrix& points, int kind, double delta,
              const seed_words& source, unsigned threads) {
             const neighbour_options options{static_cast<metric>(kind), delta, seed{source},
                                             threads};
             new (self)
                 held_index{points, without_gil([&] { return built_index(points, options); })};
           })
      .def("__init__",
           [](held_index* self, const nb::bytes& path, unsigned threads) {
             const neighbour_index opened = without_gil(
                 [name = view_of(path), threads] { return neighbour_index::open(name, threads); });
             new (self) held_index{opened, *contents_of(opened).space.points().pages()};
           })
      .def("size", [](const held_index& self) { return self.index.size(); })
      .def("dimension", [](const held_index& self) { return self.index.dimension(); })
      .def("metric",
           [](const held_index& self) { return static_cast<int>(self.index.options().metric); })
      .def("delta", [](const held_index& self) { return self.index.options().delta; })
      .def("size_in_bytes", [](const held_index& self) { return self.index.size_in_bytes(); })
      .def("facts_of_file", facts_of_file)
      .def("save", save_held, nb::arg(), nb::arg().none(), nb::arg())
      .def("verify", [](const held_index& self) { self.run([&self] { self.index.verify(); }); })
      .def(
          "nearest",
          [](const held_index& self, const any_matrix& queries, std::size_t k,
             const mask& allowed) {
            return self.answers(allowed, [&](const neighbour_index& index) {
              return index.nearest_many(points_of(queries), k);
            });
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def(
          "within",
          [](const held_index& self, const any_matrix& queries, double radius,
             const mask& allowed) {
            return self.answers(allowed, [&](const neighbour_index& index) {
              return index.within_many(points_of(queries), radius);
            });
          },
          nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace hashbound::python
