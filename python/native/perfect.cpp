#include <hashbound/perfect/perfect_hash.hpp>

#include "jobs/output_guard.hpp"
#include "page_guard.hpp"
#include "perfect/perfect_hash_file.hpp"
#include "strings.hpp"
#include "text_bytes.hpp"

namespace hashbound::python {
namespace {

using detail::perfect_hash_access;
using word_array = flat<const std::uint64_t>;
using index_array = flat<std::uint64_t>;

struct guarded_function {
  guarded_function(const perfect_hash& made, bool is_mapped)
      : function(made),
        guard(std::vector(is_mapped ? 1 : 0, image()), perfect_hash_access::state_of(made).name) {}

  [[nodiscard]] std::string_view image() const {
    return perfect_hash_access::state_of(function).image.bytes;
  }

  /// Runs work() without the GIL.
  template <class Work>
  void run(const Work& work) const {
    guard.before_batch();
    without_gil([&] { guard.checked(work); });
  }

  template <class Key>
  [[nodiscard]] std::uint64_t index_of(Key key) const {
    guard.before_lookup();
    return guard.checked([&] { return function(key); });
  }

  perfect_hash function;
  page_guard guard;
};

/// Python takes the object over.
template <class Make>
guarded_function* guarded(bool is_mapped, const Make& make) {
  return new guarded_function{without_gil(make), is_mapped};
}

guarded_function* function_of_strings(const strings& keys, const seed_words& source,
                                      unsigned threads) {
  return guarded(false, [&] {
    const detail::string_list list{keys.size(), [&keys](std::uint64_t at) { return keys[at]; }};
    return perfect_hash_access::build(list, {seed{source}, threads});
  });
}

guarded_function* function_of_integers(const word_array& keys, const seed_words& source,
                                       unsigned threads) {
  return guarded(false, [&] {
    return perfect_hash::build(span_of(keys), {seed{source}, threads});
  });
}

guarded_function* function_of_image(const nb::bytes& image) {
  return guarded(false, [bytes = view_of(image)] {
    const auto copy = std::make_shared<const std::string>(bytes);
    return perfect_hash_access::from_image({copy, *copy}, "a pickled PerfectHash");
  });
}

void index_strings(const guarded_function& self, const strings& keys, const index_array& out) {
  detail::require_argument(keys.size() == out.size(), "the sizes differ");
  self.run([&] {
    keys.for_each_batch(
        0, keys.size(), [&](std::size_t first, std::span<const std::string_view> batch) {
          self.function.index_many(batch, span_of(out).subspan(first, batch.size()));
        });
  });
}

void index_integers(const guarded_function& self, const word_array& keys, const index_array& out) {
  detail::require_argument(keys.size() == out.size(), "the sizes differ");
  self.run([&] {
    constexpr std::size_t stretch = std::size_t{1} << 18;
    for (std::size_t first = 0; first < keys.size(); first += stretch) {
      detail::check_interruption();
      const std::size_t count = std::min(stretch, keys.size() - first);
      self.function.index_many(span_of(keys).subspan(first, count),
                               span_of(out).subspan(first, count));
    }
  });
}

}  // namespace

void bind_perfect(nb::module_& module) {
  using self_type = const guarded_function&;
  nb::class_<guarded_function>(module, "Perfect")
      .def_static("of_strings", function_of_strings)
      .def_static("of_integers", function_of_integers)
      .def_static("of_image", function_of_image)
      .def_static("open",
                  [](const nb::bytes& path) {
                    return guarded(true,
                                   [name = view_of(path)] { return perfect_hash::open(name); });
                  })
      .def("image",
           [](self_type self) {
             self.guard.before_batch();
             return self.guard.checked([&] { return to_bytes(self.image()); });
           })
      .def("save",
           [](self_type self, const nb::bytes& path, bool force) {
             self.run([&self, name = view_of(path), force] {
               if (!force)
                 detail::refuse_replacing_other_data(std::string{name},
                                                     detail::output_kind::perfect_hash);
               self.function.verify();  // Lost pages must not reach the new file as zeros.
               self.function.save(name);
             });
           })
      .def("verify", [](self_type self) { self.run([&self] { self.function.verify(); }); })
      .def("size", [](self_type self) { return self.function.size(); })
      .def("size_in_bytes", [](self_type self) { return self.function.size_in_bytes(); })
      .def(
          "index_string",
          [](self_type self, nb::handle key) {
            text_bytes text;
            if (text.read(key.ptr(), "a key") == read_as::failure) throw nb::python_error{};
            return self.index_of(text.view());
          },
          nb::arg().none())
      .def("index_integer", [](self_type self, std::uint64_t key) { return self.index_of(key); })
      .def("index_strings", index_strings)
      .def("index_integers", index_integers);
}

}  // namespace hashbound::python
