#pragma once

// As exercise.hpp, for the file of a neighbour index.

#include <algorithm>
#include <cstdint>
#include <string_view>
#include <vector>

#include "geometry/index_file.hpp"
#include "support/exercise.hpp"

namespace hashbound::test {

inline void exercise_queries(const neighbour_index& index, const std::vector<std::uint8_t>& mask) {
  std::vector<float> numbers(9 * index.dimension());
  for (std::size_t at = 0; at < numbers.size(); ++at)
    numbers[at] = static_cast<float>(at * 7919 % 13) / 4 - 1.5F;
  const auto allowed = static_cast<std::size_t>(std::ranges::count(mask, 1));
  for (const std::size_t queries : {1U, 9U}) try {
      const point_view asked{numbers.data(), queries, index.dimension()};
      std::vector<neighbours> answers = index.nearest_many(asked, 3);
      for (const neighbours& answer : answers)
        insist(answer.value.size() == std::min<std::size_t>(3, allowed),
               "a list has its full length");
      answers.push_back(index.within_many(asked, 1).back());
      for (const neighbours& answer : answers) {
        insist(std::ranges::is_sorted(answer.value, {}, &neighbour::distance), "a list is sorted");
        for (const neighbour& found : answer.value)
          insist(found.row < mask.size() && mask[found.row] == 1, "rows exist and are allowed");
      }
    } catch (const format_error&) {
      // The other queries must still be safe.
    }
}

/// Returns whether the file opens and verifies.
inline bool exercise_index(std::string_view file) try {
  const auto contents = detail::read_index(on_heap(file), "file", 1);
  const neighbour_index index = detail::index_access::over(contents);
  std::vector<std::uint8_t> mask(index.size(), 1);
  exercise_queries(index, mask);
  for (const std::size_t each : {2U, 8U}) {
    for (std::size_t row = 0; row < mask.size(); ++row) mask[row] = row % each == 1 ? 1 : 0;
    if (each == 2 && mask.size() < 200) std::fill_n(mask.begin(), mask.size() / 2, 1);
    exercise_queries(index.among(mask), mask);
  }
  detail::names_in(*contents);
  index.verify();
  return true;
} catch (const format_error&) {
  return false;
}

}  // namespace hashbound::test
