#include <hashbound/hash/pairwise_hash.hpp>

#include "strings.hpp"
#include "text_bytes.hpp"

namespace hashbound::python {
namespace {

/// A stream keeps its function alive.
using shared_hash = std::shared_ptr<const pairwise_hash>;

struct hash_object {
  shared_hash function;
};

struct hash_stream_object {
  shared_hash function;
  pairwise_hash::stream stream{*function};
};

/// `keys` is a column of strings or a span of words.
template <class Keys>
auto hash_each(const pairwise_hash& function, const Keys& keys) {
  return to_array(without_gil([&] {
    std::vector<std::uint64_t> values(keys.size());
    for_each_row(keys.size(), {}, [&](std::size_t row) { values[row] = function(keys[row]); });
    return values;
  }));
}

}  // namespace

void bind_hashes(nb::module_& module) {
  using self_type = const hash_object&;
  nb::class_<hash_object>(module, "Pairwise")
      .def("__init__",
           [](hash_object* self, const seed_words& source) {
             new (self) hash_object{std::make_shared<pairwise_hash>(seed{source})};
           })
      .def_static("distance_bound", pairwise_hash::distance_bound)
      .def_static("collision_bound", pairwise_hash::collision_bound)
      .def(
          "of_string",
          [](self_type self, nb::handle key) {
            text_bytes text;
            if (text.read(key.ptr(), "a key") == read_as::failure) throw nb::python_error{};
            return (*self.function)(text.view());
          },
          nb::arg().none())
      .def("of_integer", [](self_type self, std::uint64_t key) { return (*self.function)(key); })
      .def("of_strings",
           [](self_type self, const strings& keys) { return hash_each(*self.function, keys); })
      .def("of_integers",
           [](self_type self, const flat<const std::uint64_t>& keys) {
             return hash_each(*self.function, span_of(keys));
           })
      .def("stream", [](self_type self) { return hash_stream_object{self.function}; });

  // These hold the GIL, so that threads cannot change a stream at once.
  nb::class_<hash_stream_object>(module, "PairwiseStream")
      .def("update", [](hash_stream_object& self,
                        const byte_array& bytes) { self.stream.update(view_of(bytes)); })
      .def("copy", [](const hash_stream_object& self) { return self; })
      .def("value", [](const hash_stream_object& self) { return self.stream.value(); });
}

}  // namespace hashbound::python
