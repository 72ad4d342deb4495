// Differences by key, and the spools through which tables in memory reach them.

#include "jobs/diff_json.hpp"
#include "jobs/diff_tables.hpp"
#include "reading.hpp"
#include "strings.hpp"

namespace hashbound::python {
namespace {

using detail::new_side;
using detail::old_side;

void make_spool(spool* self, std::string name, std::vector<std::string> names,
                const std::vector<std::string>& types, bool is_list, std::size_t memory) {
  detail::row_spool::heading head{std::move(name), std::move(names), {}, is_list};
  head.types.reserve(types.size());
  for (const std::string& type : types) {
    head.types.push_back(type == "null" ? detail::null_type() : detail::column_type::named(type));
  }
  new (self)
      spool{std::make_shared<detail::row_spool>(std::move(head), detail::spool_memory(memory))};
}

void add_to_spool(const spool& self, const std::vector<strings>& columns) {
  detail::require_argument(columns.size() == self.rows->head().types.size(),
                           "the batch has other columns than the first");
  if (columns.empty()) return;
  without_gil([&] {
    std::vector<std::string_view> cells(columns.size());
    std::string kinds(columns.size(), '\0');
    for_each_row(columns.front().size(), columns, [&](std::size_t row) {
      for (std::size_t at = 0; at < cells.size(); ++at) {
        cells[at] = columns[at][row];
        kinds[at] = static_cast<char>(columns[at].is_null(row) ? detail::json_kind::null
                                                               : detail::json_kind::string);
      }
      self.rows->add(cells, kinds);
    });
  });
}

std::vector<detail::column_wish> diff_wishes(const nb::list& columns) {
  std::vector<detail::column_wish> wishes;
  wishes.reserve(columns.size());
  for (const nb::handle column : columns) {
    const std::optional<detail::column_wish> wish = wish_of(column);
    if (!wish) throw nb::type_error("None is no column");
    wishes.push_back(*wish);
  }
  return wishes;
}

struct finished_diff {
  std::unique_ptr<const detail::table_diff> found;
  detail::change_counts counts;
};

void make_diff(finished_diff* self, const nb::list& sides, const reading& how, const nb::list& keys,
               const nb::list& ignored, const std::optional<std::string>& tolerance,
               std::size_t memory, const seed_words& source) {
  detail::diff_options options;
  options.request.keys = diff_wishes(keys);
  options.request.ignored = diff_wishes(ignored);
  options.request.first_number = 0;
  if (tolerance) set_keyword("tolerance", [&] { options.request.set_tolerance(*tolerance); });
  options.memory = memory;
  options.source = seed{source};
  new (self) finished_diff{without_gil([&, inputs = inputs_of(sides, how)] {
    auto found = std::make_unique<const detail::table_diff>(inputs, options, ignore_progress);
    const std::unique_ptr<detail::change_reader> changes = found->changes();
    changes->skip_rest();
    if (changes->counts().repeated_keys != 0)
      how.options().note(repeats_warning(changes->counts()));
    return finished_diff{std::move(found), changes->counts()};
  })};
}

/// For each column its name, its place in each side or None, how many of its cells changed, and
/// the type as which one side's text is read, or None.
nb::list diff_columns(const finished_diff& self) {
  nb::list columns;
  for (const detail::diff_column& column : self.found->plan().columns) {
    const auto place = [&column](std::size_t side) {
      return column.is_in(side) ? std::optional{column.places[side]} : std::nullopt;
    };
    columns.append(nb::make_tuple(to_bytes(column.name),
                                  nb::make_tuple(place(old_side), place(new_side)),
                                  self.counts.changed_cells[columns.size()],
                                  column.type ? std::optional{column.type->name()} : std::nullopt));
  }
  return columns;
}

/// Some columns of a row, as (column, cell, kind), or None for no row.
nb::object diff_cells(const detail::diff_row* row, std::span<const std::size_t> columns) {
  if (row == nullptr) return nb::none();
  nb::list cells;
  for (const std::size_t column : columns) {
    cells.append(
        nb::make_tuple(column, to_bytes(row->cells[column]), kind_name(row->kind(column))));
  }
  return cells;
}

/// Python's Changes.
struct change_stream {
  const detail::diff_plan* plan;
  std::unique_ptr<detail::change_reader> changes;
};

/// The key, and the old and the new cells: those that changed, or else all. Empty at the end.
nb::list next_changes(change_stream& self) {
  constexpr std::size_t batch = 256;
  nb::list found;
  while (found.size() < batch) {
    const detail::row_change* change = self.changes->next();
    if (change == nullptr) break;
    const auto& columns =
        change->is_changed() ? change->columns : self.plan->columns_in[change->side()];
    found.append(nb::make_tuple(diff_cells(change->rows[change->side()], self.plan->keys),
                                diff_cells(change->rows[old_side], columns),
                                diff_cells(change->rows[new_side], columns)));
  }
  return found;
}

}  // namespace

void bind_diff(nb::module_& module) {
  nb::class_<spool>(module, "Spool")
      .def("__init__", make_spool)
      .def("add", add_to_spool)
      .def("close", [](const spool& self) { self.rows->close(); });
  nb::class_<change_stream>(module, "Changes").def("next", next_changes);
  nb::class_<finished_diff>(module, "Diff")
      .def("__init__", make_diff, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(),
           nb::arg(), nb::arg())
      .def("counts",
           [](const finished_diff& self) {
             const detail::change_counts& counts = self.counts;
             return nb::make_tuple(counts.only_in[new_side], counts.only_in[old_side],
                                   counts.changed, counts.repeated_keys);
           })
      .def("rows",
           [](const finished_diff& self) {
             return std::pair{self.found->sides()[old_side].rows,
                              self.found->sides()[new_side].rows};
           })
      .def("columns", diff_columns)
      .def("counted_columns",
           [](const finished_diff& self) {
             return counted_columns(self.found->plan(), self.counts);
           })
      .def("compares_kinds",
           [](const finished_diff& self) { return self.found->plan().compares_kinds; })
      .def("error_bound", [](const finished_diff& self) { return self.found->error_bound(); })
      .def(
          "changes",
          [](const finished_diff& self) {
            return change_stream{&self.found->plan(), self.found->changes()};
          },
          nb::keep_alive<0, 1>());
}

}  // namespace hashbound::python
