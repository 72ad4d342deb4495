// Multisets of rows: from memory and from files.

#include <hashbound/fingerprint/multiset_fingerprint.hpp>

#include "jobs/compare_files.hpp"
#include "jobs/digest_files.hpp"
#include "reading.hpp"
#include "strings.hpp"
#include "text_tables/row_reader.hpp"

namespace hashbound::python {
namespace {

/// Work without the GIL goes into a multiset of its own, so that threads may share `target`, and an
/// error leaves it as it was.
template <class Fill>
void add_without_gil(multiset_fingerprint& target, const Fill& fill) {
  multiset_fingerprint added{target.seed()};
  without_gil([&] { fill(added); });
  target.merge(added);
}

void add_strings(multiset_fingerprint& target, const strings& elements) {
  add_without_gil(target, [&elements](multiset_fingerprint& added) {
    for_each_row(elements.size(), {}, [&](std::size_t row) { added.add(elements[row]); });
  });
}

void add_integers(multiset_fingerprint& target, const flat<const std::uint64_t>& elements) {
  add_without_gil(target, [numbers = span_of(elements)](multiset_fingerprint& added) {
    for_each_row(numbers.size(), {}, [&](std::size_t row) { added.add(numbers[row]); });
  });
}

/// As the tool reads a table. `names` is empty if it has no header.
void add_table(multiset_fingerprint& target, const std::vector<std::string>& names,
               const std::vector<strings>& columns) {
  if (columns.empty()) return;
  add_without_gil(target, [&](multiset_fingerprint& added) {
    detail::table_shape shape;
    shape.names = names;
    shape.cells = shape.columns = columns.size();
    const detail::column_order order{shape};
    std::vector<std::string_view> cells(columns.size());
    std::vector<std::string_view> room;
    for_each_row(columns.front().size(), columns, [&](std::size_t row) {
      for (std::size_t at = 0; at < cells.size(); ++at) cells[at] = columns[at][row];
      const auto record = order.record_of(cells, room);
      if (record.size() > 1) added.add_record(record);  // A row of empty cells does not count.
    });
  });
}

void bind_multiset(nb::module_& module) {
  using multiset = multiset_fingerprint;
  nb::class_<multiset>(module, "Multiset")
      .def("__init__",
           [](multiset* self, const seed_words& source) { new (self) multiset{seed{source}}; })
      .def_static("from_digest",
                  [](const std::string& text) { return multiset::from_digest(text); })
      .def("change_string",
           [](multiset& self, const byte_array& bytes, bool add) {
             add ? self.add(view_of(bytes)) : self.remove(view_of(bytes));
           })
      .def("change_integer", [](multiset& self, std::uint64_t number,
                                bool add) { add ? self.add(number) : self.remove(number); })
      .def("change_record",
           [](multiset& self, const strings& fields, bool add) {
             add ? self.add_record(fields.all()) : self.remove_record(fields.all());
           })
      .def("add_strings", add_strings)
      .def("add_integers", add_integers)
      .def("add_table", add_table)
      .def("merge", &multiset::merge)
      .def("same", [](const multiset& a, const multiset& b) { return to_pair(a.same(b)); })
      .def("size", &multiset::size)
      .def("seed", [](const multiset& self) { return self.seed().words(); })
      .def("digest", &multiset::digest);
}

/// `switches` are header, quotes, short_rows, backslash_quotes, trim and row_names.
void make_reading(reading* self, int format, std::string encoding, const std::string& delimiter,
                  std::optional<std::uint64_t> skip, const std::optional<std::string>& comment,
                  const std::array<bool, 6>& switches, nb::handle key, nb::handle value) {
  const auto [header, quotes, short_rows, backslash_quotes, trim, row_names] = switches;
  detail::read_options options;
  options.format = static_cast<detail::text_format>(format);
  options.encoding = std::move(encoding);
  if (!delimiter.empty()) set_keyword("delimiter", [&] { options.set_delimiter(delimiter); });
  if (comment) set_keyword("comment", [&] { options.set_comment(*comment); });
  options.skip = skip;
  options.no_header = !header;
  options.no_quotes = !quotes;
  options.short_rows = short_rows;
  options.backslash_quotes = backslash_quotes;
  options.trim = trim;
  options.row_names = row_names;
  options.first_number = 0;
  options.key = wish_of(key);
  options.value = wish_of(value);
  new (self) reading{std::move(options)};
}

/// The verdict, whether the columns differ, and some rows as ((side, line, surplus), text).
nb::tuple compare(const nb::list& sides, const reading& how, const seed_words& source,
                  std::uint64_t show) {
  std::vector<std::pair<detail::file_comparison::listed_row, std::string>> listed;
  const auto [same, columns_differ] = without_gil([&, inputs = inputs_of(sides, how)] {
    detail::file_comparison files{inputs, seed{source}, ignore_progress};
    if (!files.same() && !files.columns_differ() && show != 0) {
      files.list(show, [&listed](const auto& row) { listed.emplace_back(row, row.text); });
    }
    return std::pair{files.same(), files.columns_differ()};
  });
  nb::list rows;
  for (const auto& [row, text] : listed) {
    rows.append(nb::make_tuple(nb::make_tuple(row.side, row.line, row.surplus), to_bytes(text)));
  }
  return nb::make_tuple(to_pair(same), columns_differ, rows);
}

}  // namespace

void bind_rows(nb::module_& module) {
  bind_multiset(module);
  nb::class_<reading>(module, "Reading")
      .def("__init__", make_reading, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
           nb::arg().none(), nb::arg(), nb::arg().none(), nb::arg().none())
      .def("notes", &reading::notes);
  module.def("compare_files", compare);
  module.def("digest_files",
             [](const std::vector<nb::bytes>& names, const reading& how, const seed_words& source) {
               return without_gil([&, paths = paths_of(names)] {
                 return detail::digest_files(paths, how.options(), seed{source}, ignore_progress);
               });
             });
}

}  // namespace hashbound::python
