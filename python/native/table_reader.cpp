// An open table.

#include "columns.hpp"
#include "open_dictionary.hpp"
#include "table/cell_numbers.hpp"
#include "table/join.hpp"
#include "text_bytes.hpp"

namespace hashbound::python {
namespace {

using detail::column;

std::vector<std::pair<std::string, std::string>> names_and_types(
    const std::vector<detail::field>& fields) {
  std::vector<std::pair<std::string, std::string>> pairs;
  pairs.reserve(fields.size());
  for (const detail::field& own : fields) pairs.emplace_back(own.name, own.type.name());
  return pairs;
}

class table_reader {
 public:
  explicit table_reader(nb::handle source)
      : open_(dictionary_in(source)),
        table_(open_->guard.checked([this] { return detail::stored_table{open_->entries}; })) {
    for (const detail::field& own : schema().columns) names_.push_back(nb::cast(own.name));
  }

  [[nodiscard]] const detail::stored_table& table() const noexcept { return table_; }
  [[nodiscard]] const detail::table_schema& schema() const noexcept { return table_.schema(); }

  /// Returns work(), which runs without the GIL.
  template <class Work>
  auto read(const Work& work) const {  // NOLINT(modernize-use-nodiscard): it may be void.
    open_->guard.before_batch();
    return without_gil([&] { return open_->guard.checked(work); });
  }

  /// The rows of a key that is one int, str or bytes, as the table's key is. None for any other
  /// key.
  [[nodiscard]] nb::object find(nb::handle key) const {
    const detail::column_type& type = schema().keys[0].type;
    if (schema().keys.size() != 1) return nb::none();
    const nb::handle bytes_class{reinterpret_cast<PyObject*>(&PyBytes_Type)};
    const nb::handle text_class{reinterpret_cast<PyObject*>(&PyUnicode_Type)};
    std::string bytes;
    if (type.is_integer() && PyLong_CheckExact(key.ptr())) {
      int overflow = 0;
      const long long value = PyLong_AsLongLongAndOverflow(key.ptr(), &overflow);
      if (overflow != 0) return nb::none();
      bytes.resize(type.width);
      if (!put_integer(type, value, bytes.data())) return nb::list{};
    } else if (type.is_variable() && key.type().is(type.is_binary() ? bytes_class : text_class)) {
      text_bytes text;
      if (text.read(key.ptr(), "a key") == read_as::failure) throw nb::python_error{};
      bytes = text.view();
    } else {
      return nb::none();
    }
    if (schema().has_positions) bytes += detail::key_layout::row_mark;
    open_->guard.before_lookup();
    return open_->guard.checked([&] { return rows_of(table_.find(bytes)); });
  }

  [[nodiscard]] std::pair<std::optional<typed_column>, std::vector<typed_column>> join(
      const std::vector<typed_column>& keys, const detail::join_request& request,
      unsigned threads) const {
    const std::vector<detail::chunked_column> chunks = chunks_of(keys);
    std::vector<detail::joined> parts =
        read([&] { return detail::join(table_, chunks, request, threads); });
    std::optional<typed_column> sources;
    if (parts[0].sources) sources.emplace();
    std::vector<typed_column> columns(parts[0].columns.size());
    for (detail::joined& part : parts) {
      if (sources) sources->chunks.push_back(std::move(*part.sources));
      for (std::size_t at = 0; at < columns.size(); ++at) {
        columns[at].chunks.push_back(std::move(part.columns[at]));
      }
    }
    return {sources, columns};
  }

 private:
  [[nodiscard]] nb::list rows_of(std::optional<std::string_view> value) const {
    nb::list rows;
    std::vector<std::optional<std::string_view>> cells(value ? table_.cells().fields.size() : 0);
    std::optional<detail::expansion> room;  // To make one would slow the lookups in a plain table.
    if (value && table_.is_compressed()) room.emplace();
    for (; value; value = value->empty() ? std::nullopt : value) {
      table_.cells().split(room ? table_.take_plain_row(*value, *room) : table_.take_row(*value),
                           cells);
      nb::dict named;
      for (std::size_t at = 0; at < names_.size(); ++at) {
        named[names_[at]] =
            cells[at] ? checked_object(schema().columns[at], *cells[at]) : nb::none();
      }
      rows.append(named);
      check_signals(rows.size());
    }
    return rows;
  }

  [[nodiscard]] nb::object checked_object(const detail::field& own, std::string_view cell) const {
    const std::string_view value = table_.value_of(own, cell);
    return own.type.is_categorical() ? cell_object(own.type.element(), value)
                                     : cell_object(own.type, value);
  }

  std::shared_ptr<const open_dictionary> open_;
  detail::stored_table table_;
  std::vector<nb::object> names_;
};

typed_column positions_of(const table_reader& self, const std::vector<typed_column>& keys,
                          std::vector<std::string> names, unsigned threads) {
  self.table().require_positions();
  const detail::join_request request{
      detail::join_kind::left, {self.schema().columns.size()}, std::move(names), false, true};
  return self.join(keys, request, threads).second[0];
}

}  // namespace

void bind_table_reader(nb::module_& module) {
  using columns = std::vector<typed_column>;
  using names = std::vector<std::string>;
  nb::class_<table_reader>(module, "TableReader")
      .def(nb::init<nb::handle>())
      .def("keys", [](const table_reader& self) { return names_and_types(self.schema().keys); })
      .def("columns",
           [](const table_reader& self) { return names_and_types(self.schema().columns); })
      .def("size", [](const table_reader& self) { return self.table().key_count(); })
      .def("error_bound", [](const table_reader& self) { return self.table().error_bound(); })
      .def("has_repeats", [](const table_reader& self) { return self.schema().has_repeats; })
      .def("select", [](const table_reader& self,
                        const names& chosen) { return self.schema().select(chosen); })
      .def("find", &table_reader::find, nb::arg().none())
      .def("join",
           [](const table_reader& self, const columns& keys, const names& key_names, int how,
              const std::vector<std::size_t>& chosen, unsigned threads) {
             return self.join(keys, {static_cast<detail::join_kind>(how), chosen, key_names},
                              threads);
           })
      .def("positions", positions_of)
      .def("take",
           [](const table_reader& self, const typed_column& positions) {
             return typed_columns(self.read([&] {
               detail::chunked_column numbers;
               for (const column& chunk : positions.chunks) numbers.push_back(decoded(chunk));
               return self.table().take(concatenated(numbers), self.schema().select_all());
             }));
           })
      .def("verify", [](const table_reader& self) { self.read([&] { self.table().verify(); }); });
}

}  // namespace hashbound::python
