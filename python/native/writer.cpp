// Building dictionaries: from Python's objects, from columns, from files, and shard by shard.

#include "dictionary/dictionary_writer.hpp"
#include "dictionary/shard_batch.hpp"
#include "dictionary/shard_folder.hpp"
#include "jobs/build_from_files.hpp"
#include "progress.hpp"
#include "reading.hpp"
#include "strings.hpp"
#include "text_bytes.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::python {
namespace {

/// Calls visit(key, value, row) for each row of a table.
template <class Visit>
void for_each_record(const strings& keys, const std::vector<strings>& values, const Visit& visit) {
  std::string room;
  for_each_row(keys.size(), values, [&](std::size_t row) {
    const auto cell_at = [&](std::size_t column) { return values[column][row]; };
    visit(keys[row], detail::joined_value(values.size(), cell_at, room), row);
  });
}

void add_record(detail::dictionary_writer& writer, std::string_view key, std::string_view value) {
  if (key.size() > dictionary_builder::max_key_size ||
      value.size() > dictionary_builder::max_value_size) [[unlikely]] {
    detail::check_record_sizes(key.size(), value.size());
  }
  writer.add(key, value, writer.records_added());
}

void add_item(detail::dictionary_writer& writer, PyObject* item, std::size_t index) {
  text_bytes key;
  text_bytes value;
  const bool is_pair = PyTuple_Check(item) || PyList_Check(item);
  if (is_pair && PySequence_Fast_GET_SIZE(item) != 2) {
    PyErr_Format(PyExc_ValueError, "a pair must have a key and a value, not %zd items",
                 PySequence_Fast_GET_SIZE(item));
    raise_for_item(index);
  }
  // Held, since another thread could change a list while a long text is converted.
  const nb::object first = nb::borrow(is_pair ? PySequence_Fast_GET_ITEM(item, 0) : item);
  const nb::object second = nb::borrow(is_pair ? PySequence_Fast_GET_ITEM(item, 1) : nullptr);
  const read_as kind = key.read(first.ptr(), "a key");
  if (kind == read_as::null) PyErr_SetString(PyExc_ValueError, "a key cannot be a null");
  if (kind != read_as::bytes ||
      (is_pair && value.read(second.ptr(), "a value") == read_as::failure)) {
    raise_for_item(index);
  }
  add_record(writer, key.view(), value.view());
}

void build_from_items(const nb::bytes& path, const detail::build_options& options,
                      const nb::iterator& items) {
  detail::dictionary_writer writer = detail::start_build(std::string{view_of(path)}, options);
  std::size_t index = 0;
  while (const nb::object item =
             nb::steal(call_python([&items] { return PyIter_Next(items.ptr()); }))) {
    add_item(writer, item.ptr(), index);
    check_signals(index++);
    // A list's items run no Python code, so the thread that draws would never get its turn.
    if (index % 65536 == 0 && is_progress_watched()) const released_gil turn;
  }
  if (PyErr_Occurred() != nullptr) throw nb::python_error{};
  without_gil([&writer] { writer.finish(watched_stage("building")); });
}

void build_from_columns(const nb::bytes& path, const detail::build_options& options,
                        const strings& keys, const std::vector<strings>& values) {
  without_gil([&, name = view_of(path)] {
    detail::dictionary_writer writer = detail::start_build(std::string{name}, options);
    for_each_record(keys, values,
                    [&writer](std::string_view key, std::string_view value, std::size_t) {
                      add_record(writer, key, value);
                    });
    writer.finish(watched_stage("building"));
  });
}

void build_from_paths(const nb::bytes& path, const detail::build_options& options,
                      const std::vector<nb::bytes>& inputs, const reading& how) {
  without_gil([&, paths = paths_of(inputs), name = std::string{view_of(path)}] {
    detail::build_from_files(paths, name, how.options(), options, watched_progress());
  });
}

nb::list split_records(const strings& keys, const std::vector<strings>& values,
                       const seed_words& source, unsigned bits) {
  std::vector<detail::shard_batch> batches(std::size_t{1} << bits);
  without_gil([&] {
    const detail::shard_router route{seed{source}, bits};
    for_each_record(keys, values,
                    [&](std::string_view key, std::string_view value, std::size_t row) {
                      detail::check_record_sizes(key.size(), value.size());
                      batches[route(key)].add(key, value, row);
                    });
  });
  nb::list sent;
  for (detail::shard_batch& batch : batches)
    sent.append(to_bytes(std::exchange(batch, {}).bytes()));
  return sent;
}

/// Each batch comes with the position of its partition's first row, and those must increase.
void build_shard(const nb::bytes& staging, std::size_t number, const detail::build_options& options,
                 const std::vector<std::pair<std::uint64_t, byte_array>>& batches) {
  without_gil([&, folder = view_of(staging)] {
    detail::dictionary_writer writer{detail::staged_shard(folder, number), options.dictionary};
    for (const auto& batch : batches) {
      detail::check_interruption();
      detail::shard_batch::for_each(
          view_of(batch.second),
          [&](std::string_view key, std::string_view value, std::uint64_t row) {
            writer.add(key, value, batch.first + row);
          });
    }
    writer.finish();
  });
}

}  // namespace

void bind_writer(nb::module_& module) {
  nb::class_<detail::build_options>(module, "BuildOptions")
      .def("__init__",
           [](detail::build_options* self, const seed_words& source, int duplicates,
              std::size_t memory, unsigned threads, std::uint64_t min_keys, bool force) {
             new (self) detail::build_options{
                 {static_cast<duplicate_policy>(duplicates), memory, seed{source}, threads},
                 min_keys,
                 force};
           })
      .def(
          "store_table",
          [](detail::build_options& self, bool compress, bool drop_keys,
             std::optional<double> delta) {
            self.storage = detail::table_storage::of(compress, drop_keys, delta);
          },
          nb::arg(), nb::arg(), nb::arg().none());
  module.def("build_from_items", build_from_items);
  module.def("build_from_columns", build_from_columns);
  module.def("build_from_files", build_from_paths);

  module.attr("most_shard_bits") = detail::most_shard_bits;
  module.def("make_staging_folder", [](const nb::bytes& folder) {
    return to_bytes(detail::make_staging_folder(view_of(folder)).native());
  });
  module.def("split_records", split_records);
  module.def("build_shard", build_shard);
  module.def("publish_shards", [](const nb::bytes& staging, const nb::bytes& folder, unsigned bits,
                                  std::uint64_t min_keys) {
    without_gil([from = view_of(staging), to = view_of(folder), bits, min_keys] {
      detail::publish_shards(from, to, bits, min_keys);
    });
  });
}

}  // namespace hashbound::python
