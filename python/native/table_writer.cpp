// Building tables: from batches of columns, from files, and shard by shard.

#include "table/table_writer.hpp"

#include "columns.hpp"
#include "core/text.hpp"
#include "dictionary/shard_batch.hpp"
#include "dictionary/shard_folder.hpp"
#include "jobs/build_table.hpp"
#include "jobs/output_guard.hpp"
#include "progress.hpp"
#include "reading.hpp"
#include "table/category_set.hpp"

namespace hashbound::python {
namespace {

detail::column_type type_for(std::string_view column, const std::string& name) try {
  return detail::column_type::named(name);
} catch (const std::invalid_argument& fault) {
  throw std::invalid_argument{"the column " + detail::in_quotes(column) + ": " + fault.what()};
}

/// A column has the type of its sample, unless `types` gives it one. The first `keys` are the key.
nb::bytes make_schema(const std::vector<std::string>& names,
                      const std::vector<typed_column>& samples,
                      const std::vector<std::optional<std::string>>& types, std::size_t keys,
                      bool has_repeats, bool has_positions) {
  detail::table_schema schema{{}, {}, has_repeats, has_positions};
  for (std::size_t at = 0; at < names.size(); ++at) {
    const detail::column& sample = samples.at(at).chunks[0];
    detail::field own{names[at], types.at(at) ? type_for(names[at], *types[at]) : sample.type};
    if (at < keys && !types[at]) own.type = key_type_for(own.type, own.name);
    if (own.type.is_categorical() && sample.categories &&
        own.type.kind != detail::type_kind::null) {
      own.categories = detail::code_list{sample.categories};
      own.categories = detail::code_list{detail::category_set{own}.categories()};
    }
    (at < keys ? schema.keys : schema.columns).push_back(own);
  }
  schema.check();
  return to_bytes(schema.bytes());
}

detail::table_schema schema_in(const nb::bytes& bytes) {
  return detail::table_schema::from_bytes(view_of(bytes), "the schema");
}

/// Calls add(slices) for all rows, of which there were `before` in earlier batches.
template <class Add>
void add_batch(const std::vector<typed_column>& columns, std::uint64_t before, const Add& add) {
  const std::vector<detail::chunked_column> chunks = chunks_of(columns);
  const std::size_t size = size_of(chunks.at(0));
  without_gil([&] {
    for_each_stretch(chunks, 0, size, size, [&](auto slices, std::size_t first) {
      detail::with_rows_from(before + first, [&] { add(slices, before + first); });
    });
  });
}

/// Python's TableWriter, whose file goes as soon as it is abandoned.
struct open_build {
  std::optional<detail::table_writer> writer;
};

void start_table(open_build* self, const nb::bytes& path, const detail::build_options& options,
                 const nb::bytes& schema) {
  const std::string name{view_of(path)};
  if (!options.force) refuse_replacing_other_data(name, detail::output_kind::table);
  new (self) open_build{std::optional<detail::table_writer>{
      std::in_place, name, schema_in(schema), options.dictionary, options.terms, options.storage}};
}

void table_from_paths(const nb::bytes& path, const detail::build_options& options,
                      const std::vector<nb::bytes>& inputs, const reading& how,
                      const nb::list& keys, const std::optional<nb::list>& columns,
                      const std::vector<std::pair<nb::object, std::string>>& types,
                      bool positions) {
  detail::table_plan plan;
  plan.positions = positions;
  for (const nb::handle key : keys) plan.keys.push_back(wish_of(key).value());
  if (columns) plan.columns.emplace();
  for (const nb::handle column : columns.value_or(nb::list{})) {
    plan.columns->push_back(wish_of(column).value());
  }
  for (const auto& [column, type] : types) {
    plan.types.emplace_back(wish_of(column).value(), type_for(nb::str{column}.c_str(), type));
  }
  without_gil([&, paths = paths_of(inputs), name = std::string{view_of(path)}] {
    build_table_from_files(paths, name, how.options(), plan, options, watched_progress());
  });
}

nb::list split_rows(const nb::bytes& schema, const nb::iterator& batches, const seed_words& source,
                    unsigned bits) {
  std::vector<detail::shard_batch> shards(std::size_t{1} << bits);
  const detail::shard_router route{seed{source}, bits};
  const detail::table_schema agreed = schema_in(schema);
  detail::row_encoder encoder{agreed};
  std::uint64_t done = 0;
  for (const nb::handle batch : batches) {
    add_batch(nb::cast<std::vector<typed_column>>(batch), done, [&](auto slices, std::uint64_t) {
      encoder.encode(slices, [&](auto keys, auto rows, std::size_t) {
        for (std::size_t at = 0; at < keys.size(); ++at) {
          shards[route(keys[at])].add(keys[at], rows[at], done++);
        }
      });
    });
  }
  // Another partition would give the same code to another category.
  const detail::table_schema seen = encoder.schema();
  for (std::size_t at = 0; at < seen.columns.size(); ++at) {
    const detail::field& own = seen.columns[at];
    if (own.categories.size() == agreed.columns[at].categories.size()) continue;
    throw std::invalid_argument{"the column " + detail::in_quotes(own.name) +
                                " has categories that the frame does not know: call categorize()"};
  }
  nb::list sent;
  for (detail::shard_batch& shard : shards) sent.append(to_bytes(std::exchange(shard, {}).bytes()));
  return sent;
}

/// The batches are as for a dictionary's shard.
void build_table_shard(const nb::bytes& staging, std::size_t number,
                       const detail::build_options& options,
                       const std::vector<std::pair<std::uint64_t, byte_array>>& batches,
                       const nb::bytes& schema) {
  without_gil([&, folder = view_of(staging), agreed = schema_in(schema)] {
    detail::table_writer writer{
        detail::staged_shard(folder, number), agreed, options.dictionary, {}, options.storage};
    for (const auto& batch : batches) {
      detail::check_interruption();
      detail::shard_batch::for_each(view_of(batch.second),
                                    [&](auto key, auto row, std::uint64_t at) {
                                      writer.add_encoded(key, row, batch.first + at);
                                    });
    }
    writer.finish();
  });
}

}  // namespace

void bind_table_writer(nb::module_& module) {
  nb::class_<open_build>(module, "TableWriter")
      .def("__init__", start_table)
      .def("add",
           [](open_build& self, const std::vector<typed_column>& columns) {
             detail::table_writer& writer = self.writer.value();
             add_batch(columns, writer.rows_added(),
                       [&writer](auto slices, std::uint64_t) { writer.add(slices); });
           })
      .def("finish",
           [](open_build& self) {
             without_gil([&self] { self.writer.value().finish(watched_stage("building")); });
           })
      .def("abandon", [](open_build& self) { self.writer.reset(); });
  module.def("table_schema", make_schema);
  module.def("build_table_from_files", table_from_paths, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg().none(), nb::arg(), nb::arg());
  module.def("split_rows", split_rows);
  module.def("build_table_shard", build_table_shard);
}

}  // namespace hashbound::python
