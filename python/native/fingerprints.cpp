#include <hashbound/fingerprint/big_integer_hash.hpp>
#include <hashbound/fingerprint/hashed_text.hpp>
#include <hashbound/fingerprint/matrix_product.hpp>
#include <hashbound/fingerprint/polynomial_identity.hpp>
#include <hashbound/fingerprint/prime.hpp>
#include <hashbound/fingerprint/search.hpp>
#include <hashbound/fingerprint/trees.hpp>
#include <hashbound/fingerprint/vector_hash.hpp>
#include <hashbound/fingerprint/wildcards.hpp>

#include "strings.hpp"

namespace hashbound::python {
namespace {

using print_words = std::array<std::uint64_t, 3>;
using node_array = flat<const std::int64_t>;

print_words words_of(const fingerprint& print) { return {print.low, print.high, print.size}; }
fingerprint print_of(const print_words& words) { return {words[0], words[1], words[2]}; }

/// In pieces, between which it can be interrupted.
print_words hash_text(const rolling_hash& function, const byte_array& bytes) {
  return without_gil([&function, text = view_of(bytes)] {
    constexpr std::size_t piece = std::size_t{1} << 22;
    fingerprint print = function(text.substr(0, piece));
    for (std::size_t at = piece; at < text.size(); at += piece) {
      detail::check_interruption();
      print = function.concatenate(print, function(text.substr(at, piece)));
    }
    return words_of(print);
  });
}

void bind_texts(nb::module_& module) {
  nb::class_<rolling_hash>(module, "Rolling")
      .def("__init__", [](rolling_hash* self,
                          const seed_words& source) { new (self) rolling_hash{seed{source}}; })
      .def("hash", hash_text)
      .def("concatenate",
           [](const rolling_hash& self, const print_words& a, const print_words& b) {
             return words_of(self.concatenate(print_of(a), print_of(b)));
           })
      .def_static("same",
                  [](const print_words& a, const print_words& b) {
                    return to_pair(rolling_hash::same(print_of(a), print_of(b)));
                  })
      .def_static("collision_bound", &rolling_hash::collision_bound);
  using part = hashed_text::substring;
  nb::class_<part>(module, "Substring")
      .def("size", &part::size)
      .def("value", [](const part& self) { return words_of(self.value()); })
      .def("same", [](const part& a, const part& b) { return to_pair(a.same(b)); })
      .def("common_prefix",
           [](const part& a, const part& b) {
             const auto [size, bound] = a.common_prefix(b);
             return std::pair{size, bound};
           })
      .def("compare", [](const part& a, const part& b) {
        const auto [order, bound] = a.compare(b);
        return std::pair{int{std::is_gt(order)} - int{std::is_lt(order)}, bound};
      });
  nb::class_<hashed_text>(module, "Text")
      .def("__init__",
           [](hashed_text* self, const byte_array& text, const rolling_hash& function) {
             without_gil([&] { new (self) hashed_text{view_of(text), function}; });
           })
      .def("size", &hashed_text::size)
      .def(
          "substr",
          [](const hashed_text& self, std::size_t position, std::size_t count) {
            return self.substr(position, count);
          },
          nb::keep_alive<0, 1>());
}

void bind_vectors(nb::module_& module) {
  nb::class_<vector_hash>(module, "Vector")
      .def("__init__",
           [](vector_hash* self, std::size_t size, const seed_words& source) {
             without_gil([&] { new (self) vector_hash{size, seed{source}}; });
           })
      .def("hash",
           [](const vector_hash& self, const flat<const std::uint64_t>& symbols) {
             return without_gil([&] { return words_of(self(span_of(symbols))); });
           })
      .def("replace",
           [](const vector_hash& self, const print_words& print, std::size_t index,
              std::uint64_t before, std::uint64_t after) {
             return words_of(self.replace(print_of(print), index, before, after));
           })
      .def_static("same", [](const print_words& a, const print_words& b) {
        return to_pair(vector_hash::same(print_of(a), print_of(b)));
      });
}

void bind_searches(nb::module_& module) {
  module.def(
      "find_all", [](const byte_array& text, const byte_array& pattern, const seed_words& source) {
        return to_array(
            without_gil([&] { return find_all(view_of(text), view_of(pattern), seed{source}); }));
      });
  module.def("find_all_of", [](const byte_array& text, const strings& patterns,
                               const seed_words& source) {
    return to_array(without_gil([&] {
      std::vector<std::size_t> pairs;
      for (const pattern_match& match : find_all_of(view_of(text), patterns.all(), seed{source})) {
        pairs.insert(pairs.end(), {match.position, match.pattern});
      }
      return pairs;
    }));
  });
  module.def("find_with_wildcards",
             [](const any_matrix& text, const any_matrix& pattern, std::uint32_t wildcard,
                double delta, const seed_words& source) {
               const auto corners =
                   with_dtype<std::uint8_t, std::uint16_t, std::uint32_t>(text, [&]<class T>(T) {
                     return without_gil([&] {
                       return find_with_wildcards(matrix_of<T>(text), matrix_of<T>(pattern),
                                                  static_cast<T>(wildcard), {delta, seed{source}});
                     });
                   });
               std::vector<std::size_t> pairs;
               for (const matrix_position& at : corners.value)
                 pairs.insert(pairs.end(), {at.row, at.column});
               return std::pair{to_array(std::move(pairs)), corners.error_bound};
             });
}

std::span<const std::array<std::int64_t, 2>> edges_of(const node_array& ends) {
  return {reinterpret_cast<const std::array<std::int64_t, 2>*>(ends.data()), ends.size() / 2};
}

void bind_tree_hash(nb::module_& module) {
  module.def("hash_rooted_tree", [](const node_array& parents, const seed_words& source) {
    return without_gil([&] { return words_of(tree_hash{seed{source}}.rooted(span_of(parents))); });
  });
  module.def("hash_unrooted_tree", [](const node_array& ends, const seed_words& source) {
    return without_gil([&] { return words_of(tree_hash{seed{source}}.unrooted(edges_of(ends))); });
  });
  module.def("hash_subtrees", [](const node_array& parents, const seed_words& source) {
    return to_array(without_gil([&] {
      std::vector<std::uint64_t> words;
      words.reserve(3 * parents.size());
      for (const fingerprint& print : tree_hash{seed{source}}.subtrees(span_of(parents)))
        words.insert(words.end(), {print.low, print.high, print.size});
      return words;
    }));
  });
  module.def("same_tree_hash", [](const print_words& a, const print_words& b) {
    return to_pair(tree_hash::same(print_of(a), print_of(b)));
  });
  module.def("tree_collision_bound", &tree_hash::collision_bound);
}

void bind_trees(nb::module_& module) {
  module.def("subtree_classes", [](const node_array& parents, const seed_words& source) {
    auto classes = without_gil([&] { return subtree_classes(span_of(parents), seed{source}); });
    return std::pair{to_array(std::move(classes.value)), classes.error_bound};
  });
  module.def(
      "same_rooted_tree", [](const node_array& a, const node_array& b, const seed_words& source) {
        return to_pair(
            without_gil([&] { return same_rooted_tree(span_of(a), span_of(b), seed{source}); }));
      });
  module.def("same_tree", [](const node_array& a, const node_array& b, const seed_words& source) {
    return to_pair(without_gil([&] { return same_tree(edges_of(a), edges_of(b), seed{source}); }));
  });
}

template <class T>
std::array<matrix_view<T>, 3> three_of(const std::vector<any_matrix>& given) {
  return {matrix_of<T>(given.at(0)), matrix_of<T>(given.at(1)), matrix_of<T>(given.at(2))};
}

/// Without a prime, over the integers.
std::pair<bool, double> check_integers(const std::vector<any_matrix>& given,
                                       std::optional<std::uint64_t> prime, double delta,
                                       const seed_words& source) {
  return with_dtype<std::int32_t, std::uint32_t, std::int64_t, std::uint64_t>(
      given.at(0), [&]<class T>(T) {
        const auto m = three_of<T>(given);
        const check_options options{delta, seed{source}};
        return to_pair(without_gil([&] {
          return prime ? is_product_modulo(m[0], m[1], m[2], *prime, options)
                       : is_product(m[0], m[1], m[2], options);
        }));
      });
}

std::pair<bool, double> check_floats(const std::vector<any_matrix>& given, double tolerance,
                                     double delta, const seed_words& source) {
  return with_dtype<float, double>(given.at(0), [&]<class T>(T) {
    const auto m = three_of<T>(given);
    return to_pair(without_gil([&] {
      return is_product_within(m[0], m[1], m[2], tolerance, {delta, seed{source}});
    }));
  });
}

/// A polynomial in Python takes the values of the variables and the modulus, and reduces by it.
polynomial_function box_of(const nb::callable& polynomial) {
  return [&polynomial](std::span<const residue> point) {
    nb::list values;
    for (const residue& each : point) values.append(each.value());
    const std::uint64_t modulus = point.front().modulus();
    return residue{nb::cast<std::uint64_t>(polynomial(values, modulus)), modulus};
  };
}

void bind_numbers(nb::module_& module) {
  using print = integer_fingerprint;
  nb::class_<print>(module, "IntegerPrint")
      .def("same", [](const print& a, const print& b) { return to_pair(a.same(b)); })
      .def("negated", [](const print& a) { return -a; })
      .def("plus", [](const print& a, const print& b) { return a + b; })
      .def("times", [](const print& a, const print& b) { return a * b; });
  nb::class_<big_integer_hash>(module, "Integer")
      .def("__init__", [](big_integer_hash* self,
                          const seed_words& source) { new (self) big_integer_hash{seed{source}}; })
      .def("from_digits",
           [](const big_integer_hash& self, const byte_array& digits, unsigned base) {
             return without_gil([&] { return self.from_digits(view_of(digits), base); });
           })
      .def("from_limbs", [](const big_integer_hash& self, const flat<const std::uint64_t>& limbs) {
        return without_gil([&] { return self.from_limbs(span_of(limbs)); });
      });
  module.def("is_prime", is_prime);
  module.def("random_prime", [](unsigned bits, const seed_words& source) {
    return random_prime(bits, seed{source});
  });
  module.def("is_integer_product", check_integers, nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg());
  module.def("is_float_product", check_floats);
  module.def("same_polynomial", [](const nb::callable& f, const nb::callable& g,
                                   const std::array<std::uint64_t, 4>& limits, double delta,
                                   const seed_words& source) {
    return to_pair(same_polynomial(
        box_of(f), box_of(g), {limits[0], limits[1], limits[2], limits[3]}, {delta, seed{source}}));
  });
}

}  // namespace

void bind_fingerprints(nb::module_& module) {
  bind_texts(module);
  bind_vectors(module);
  bind_searches(module);
  bind_trees(module);
  bind_tree_hash(module);
  bind_numbers(module);
}

}  // namespace hashbound::python
