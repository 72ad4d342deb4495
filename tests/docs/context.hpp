#pragma once

// What the C++ snippets of each page take for granted. test_snippets.py puts them after this.

#include <array>
#include <cstdlib>
#include <iostream>
#include <set>
#include <string>
#include <unordered_set>
#include <vector>

#include <hashbound/hashbound.hpp>

namespace hb = hashbound;

template <class T>
std::string shown(const T& value) {
  if constexpr (std::ranges::range<T>) {
    std::string text;
    for (const auto& each : value) text += (text.empty() ? "" : ", ") + shown(each);
    return "{" + text + "}";
  } else if constexpr (std::is_same_v<T, hb::verdict> || std::is_same_v<T, bool>) {
    return value ? "true" : "false";
  } else {
    return std::to_string(value);
  }
}

/// For a line whose comment names its value.
inline void expect(const auto& value, std::string_view text) {
  if (shown(value) != text) throw std::logic_error{shown(value) + " is not " + std::string{text}};
}

namespace page_containers {
inline const std::vector<std::string> keys{"word", "other"};
inline hb::cuckoo_map<int, int> m{{1, 10}};
inline const int j = 1;
inline const int k = 2;
}  // namespace page_containers

namespace page_families {
inline const std::uint64_t key = 7;
}

namespace page_fingerprints {
inline const std::array<int, 64> board{};
inline const std::string stream(40, 'x');
inline std::set<hb::fingerprint> seen;
inline const std::array<std::string_view, 2> patterns{"cad", "bra"};
inline const hb::seed seed{1};
inline const std::string p = "18446744073709551616";
inline const std::string q = "3";
inline const std::array<std::uint64_t, 2> limbs{1, 3};
inline const std::vector<int> picture(1000 * 1000, 1);
inline const int* const pixels = picture.data();
inline const std::array<int, 2500> shape{2};
inline const int* const sprite = shape.data();
inline const int* const data = picture.data();
inline const std::size_t rows = 1;
inline const std::size_t columns = 1;
inline const hb::matrix_view b{data, 1, 1};
inline const hb::matrix_view c = b;
inline const double one = 1;
inline const hb::matrix_view x{&one, 1, 1};
inline const hb::matrix_view y = x;
inline const hb::matrix_view z = x;
}  // namespace page_fingerprints

namespace page_geometry {
inline const std::size_t rows = 5;
inline const std::size_t columns = 300;
inline const std::vector<float> numbers(1500, 1);
inline const float* const data = numbers.data();
inline const std::span place{data, 3};
}  // namespace page_geometry

namespace page_neighbours {
using page_geometry::columns;
using page_geometry::data;
using page_geometry::rows;
inline const std::size_t count = 2;
inline const float* const queries = data;
inline const std::span query{data, columns};
}  // namespace page_neighbours

namespace page_library {
inline const std::array<std::string_view, 2> keys{"key", "other"};
inline const std::string_view key = keys[0];
inline std::array<std::optional<std::string_view>, 2> values;
inline std::array<std::uint64_t, 2> numbers;
alignas(8) inline const unsigned char words_hbd[] = {
#include "prices.hbd.inc"
};
}  // namespace page_library

namespace page_probability {
inline bool agree_at(std::uint64_t place) { return place < 1000; }
inline std::optional<int> try_to_build(hb::random_source& /*random*/) { return 1; }
inline double draw_sample(hb::random_source& random) { return random.unit(); }
inline double cost_at(std::uint64_t place) { return static_cast<double>(place); }
inline double next() { return 1; }
}  // namespace page_probability

namespace page_same {
inline const std::string tuesday = hb::multiset_fingerprint{hb::seed{1}}.digest();
inline const std::string monday = [] {
  hb::multiset_fingerprint rows{hb::seed{1}};
  rows.add("a line");
  rows.add_record({"id,name", "7", "Ann"});
  return rows.digest();
}();
}  // namespace page_same
