#include "strings.hpp"

#include <charconv>
#include <tuple>

#include "columns.hpp"
#include "core/copy_bytes.hpp"
#include "table/cast.hpp"
#include "table/column_builder.hpp"
#include "table/value_text.hpp"
#include "text_bytes.hpp"

namespace hashbound::python {

// Inlined in a noexcept caller, it would end the process where call_python() lets the thread sleep.
[[gnu::noinline]] PyObject* unwrapped(PyObject* object, const char* role) {
  return call_python([object, role]() -> PyObject* {
    static PyObject* values = nullptr;
    if (values == nullptr) values = PyImport_ImportModule("hashbound._values");
    return values == nullptr ? nullptr : PyObject_CallMethod(values, "cell", "Os", object, role);
  });
}

struct strings::storage {
  explicit storage(std::size_t count) { offsets.reserve(count + 1); }

  /// Appends a string of at most `most` bytes, which write(start) writes and returns the end of.
  template <class Write>
  void append(std::size_t most, const Write& write) {
    const auto used = static_cast<std::size_t>(offsets.back());
    if (used + most > bytes.size()) bytes.resize(std::max(used + most, used + used / 2 + 4096));
    offsets.push_back(write(bytes.data() + used) - bytes.data());
  }

  /// Makes the next of `count` strings a null.
  void mark_null(std::size_t count) {
    const std::size_t at = offsets.size() - 1;
    valid.resize(detail::divide_up(count, 8), 0xff);
    valid[at / 8] ^= static_cast<std::uint8_t>(1U << at % 8);
  }

  std::string bytes;
  std::vector<std::int64_t> offsets{0};
  std::vector<std::uint8_t> valid;
};

strings::strings(storage&& converted) : size_(converted.offsets.size() - 1) {
  const auto held = std::make_shared<const storage>(std::move(converted));
  data_ = held->bytes;
  wide_offsets_ = held->offsets.data();
  valid_ = held->valid;
  owner_ = held;
}

strings strings::from_objects(const nb::list& objects) {
  const std::size_t count = objects.size();
  storage converted{count};
  text_bytes text;
  // Python code that runs meanwhile could shorten the list.
  for (std::size_t at = 0; at < std::min(count, objects.size()); ++at) {
    constexpr std::size_t ahead = 8;
    if (at + ahead < objects.size()) __builtin_prefetch(PyList_GET_ITEM(objects.ptr(), at + ahead));
    const nb::object object = nb::borrow(PyList_GET_ITEM(objects.ptr(), at));
    const read_as kind = text.read(object.ptr(), "an item");
    if (kind == read_as::failure) raise_for_item(at);
    if (kind == read_as::null) converted.mark_null(count);
    converted.append(text.view().size(),
                     [&text](char* start) { return detail::copy_bytes(start, text.view()); });
    check_signals(at);
  }
  return strings{std::move(converted)};
}

strings strings::from_fixed_bytes(const fixed_bytes& rows, bool is_padded) {
  strings viewed{rows.shape(0)};
  // NOLINTNEXTLINE(bugprone-string-constructor): rows lie a stride apart, so only the start counts.
  viewed.data_ = {reinterpret_cast<const char*>(rows.data()), 0};
  viewed.stride_ = rows.stride(0);
  viewed.width_ = rows.shape(1);
  viewed.is_padded_ = is_padded;
  viewed.owner_ = std::make_shared<const fixed_bytes>(rows);
  return viewed;
}

strings strings::from_fixed_text(const fixed_text& rows) {
  return without_gil([&rows] {
    storage converted{rows.shape(0)};
    for_each_row(rows.shape(0), {}, [&](std::size_t row) {
      std::span text{rows.data() + static_cast<std::ptrdiff_t>(row) * rows.stride(0),
                     rows.shape(1)};
      while (!text.empty() && text.back() == 0) text = text.first(text.size() - 1);
      converted.append(4 * text.size(), [&](char* start) {
        if (char* end = encode_utf8(text, start)) return end;
        throw std::invalid_argument{"item " + std::to_string(row) +
                                    " holds a surrogate, which UTF-8 cannot encode"};
      });
    });
    return strings{std::move(converted)};
  });
}

strings strings::from_integers(const integers& numbers) {
  return with_dtype<std::int64_t, std::uint64_t>(numbers, [&]<class T>(T) {
    if (numbers.dtype() != nb::dtype<T>()) throw nb::type_error("the array has another dtype");
    return without_gil([&numbers, first = static_cast<const T*>(numbers.data())] {
      storage converted{numbers.size()};
      for_each_row(numbers.size(), {}, [&](std::size_t row) {
        const T number = first[static_cast<std::ptrdiff_t>(row) * numbers.stride(0)];
        converted.append(20, [number](char* at) { return std::to_chars(at, at + 20, number).ptr; });
      });
      return strings{std::move(converted)};
    });
  });
}

strings strings::from_arrow(const integers& offsets, const byte_array& data,
                            const byte_array& valid, std::size_t first_bit) {
  strings viewed{offsets.size() - 1};
  detail::require_argument(
      offsets.size() != 0 && (valid.size() == 0 || first_bit + viewed.size_ <= 8 * valid.size()),
      "the buffers of the Arrow array are too short");
  viewed.data_ = view_of(data);
  if (offsets.itemsize() == 8) {
    viewed.wide_offsets_ = static_cast<const std::int64_t*>(offsets.data());
  } else {
    viewed.narrow_offsets_ = static_cast<const std::int32_t*>(offsets.data());
  }
  viewed.valid_ = span_of(valid);
  viewed.first_bit_ = first_bit;
  viewed.owner_ =
      std::make_shared<std::tuple<integers, byte_array, byte_array>>(offsets, data, valid);
  return viewed;
}

strings strings::from_column(const detail::chunked_column& chunks) {
  return without_gil([&chunks, count = size_of(chunks)] {
    storage converted{count};
    for (const detail::column& chunk : chunks) {
      const detail::column cells = decoded(chunk);
      for_each_row(cells.size, {}, [&](std::size_t row) {
        if (cells.is_null(row) || !append_value_text(converted.bytes, cells.type, cells[row])) {
          converted.mark_null(count);
        }
        converted.offsets.push_back(std::ssize(converted.bytes));
      });
    }
    return strings{std::move(converted)};
  });
}

std::size_t strings::first_null() const noexcept {
  std::size_t at = valid_.empty() ? size_ : 0;
  while (at < size_ && !is_null(at)) ++at;
  return at;
}

std::size_t strings::count_empty() const {
  return without_gil([this] {
    std::size_t count = 0;
    for_each_row(size_, {},
                 [&](std::size_t at) { count += (*this)[at].empty() && !is_null(at) ? 1U : 0U; });
    return count;
  });
}

void bind_strings(nb::module_& module) {
  nb::class_<strings>(module, "Strings")
      .def_static("from_objects", &strings::from_objects)
      .def_static("from_fixed_bytes", &strings::from_fixed_bytes)
      .def_static("from_fixed_text", &strings::from_fixed_text)
      .def_static("from_integers", &strings::from_integers)
      .def_static("from_arrow", &strings::from_arrow)
      .def_static("from_column",
                  [](const typed_column& x) { return strings::from_column(x.chunks); })
      .def("texts",
           [](const strings& self) {
             nb::list texts;
             for (std::size_t at = 0; at < self.size(); ++at) {
               texts.append(self.is_null(at) ? nb::none() : nb::object{to_bytes(self[at])});
             }
             return texts;
           })
      .def("count_empty", &strings::count_empty)
      .def("first_null", &strings::first_null)
      .def("__len__", &strings::size);
}

}  // namespace hashbound::python
