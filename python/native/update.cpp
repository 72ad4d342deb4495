// Updating a dictionary or a table. The builders make the changes, with options from here.

#include "jobs/update_from_files.hpp"
#include "jobs/value_guard.hpp"
#include "open_dictionary.hpp"
#include "progress.hpp"
#include "reading.hpp"

namespace hashbound::python {
namespace {

using change_kind = detail::stored_update::change_kind;

change_kind kind_of_change(bool deletes) {
  return deletes ? change_kind::deletes : change_kind::puts;
}

/// Python's Update, whose lock goes as soon as it is closed.
struct open_update {
  [[nodiscard]] detail::stored_update& work() const {
    if (!update) throw nb::value_error("the update is closed");
    return *update;
  }

  std::unique_ptr<detail::stored_update> update;
  dictionary_options options;
};

void begin_update(open_update* self, const nb::bytes& path, const nb::bytes& output,
                  const detail::build_options& options) {
  auto update =
      without_gil([&, from = std::string{view_of(path)}, to = std::string{view_of(output)}] {
        return detail::start_update(from, to, options.force, [](const std::string&) {});
      });
  new (self) open_update{std::move(update), options.dictionary};
}

void read_change_files(const open_update& self, bool deletes, const std::vector<nb::bytes>& inputs,
                       const nb::bytes& output, const reading& how, const nb::list& keys,
                       bool is_beside_puts) {
  detail::change_files files{kind_of_change(deletes), paths_of(inputs), {}, is_beside_puts};
  for (const nb::handle key : keys) files.keys.push_back(wish_of(key).value());
  detail::refuse_replacing_input(files.paths, std::string{view_of(output)});
  detail::stored_update& work = self.work();
  without_gil([&] { read_changes(work, files, how.options(), self.options, watched_progress()); });
}

nb::tuple apply_update(const open_update& self, bool doubts_blanks, bool doubts_columns) {
  detail::stored_update& work = self.work();
  // Another program may cut the old file short meanwhile.
  const open_dictionary old{work.records()};
  old.guard.before_batch();
  const detail::update_counts counts = without_gil([&] {
    return old.guard.checked([&] {
      if (doubts_blanks) refuse_unlike_values(work, !doubts_columns);
      return work.apply(self.options, watched_stage("updating"));
    });
  });
  return nb::make_tuple(counts.added, counts.replaced, counts.deleted, counts.not_found);
}

/// The names and types of the key's columns, and of the others.
auto columns_of_update(const open_update& self) {
  const detail::table_schema schema = self.work().schema_for(change_kind::puts);
  std::array<std::vector<std::pair<std::string, std::string>>, 2> both;
  for (const detail::field& own : schema.keys) both[0].emplace_back(own.name, own.type.name());
  for (const detail::field& own : schema.columns) both[1].emplace_back(own.name, own.type.name());
  return std::pair{both[0], both[1]};
}

}  // namespace

void bind_update(nb::module_& module) {
  nb::class_<open_update>(module, "Update")
      .def("__init__", begin_update)
      .def("is_table", [](const open_update& self) { return self.work().is_table(); })
      .def("scratch_path",
           [](const open_update& self) { return to_bytes(self.work().scratch_path().native()); })
      .def("options",
           [](const open_update& self, bool deletes) {
             return options_for_changes(self.work(), kind_of_change(deletes), self.options);
           })
      .def("schema",
           [](const open_update& self, bool deletes) {
             return to_bytes(self.work().schema_for(kind_of_change(deletes)).bytes());
           })
      .def("columns", columns_of_update)
      .def("read_files", read_change_files)
      .def("apply", apply_update)
      .def("close", [](open_update& self) { self.update.reset(); });
}

}  // namespace hashbound::python
