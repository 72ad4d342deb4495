#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "dictionary/dictionary_file.hpp"
#include "table/stored_table.hpp"
#include "table/table_writer.hpp"

namespace hashbound::test {

/// A nameless table that has dropped these keys.
inline dictionary keyless_records(const std::filesystem::path& place,
                                  std::span<const std::string> keys, unsigned bits,
                                  std::uint64_t seed_number) {
  detail::shared_bytes image;
  detail::output_terms terms;
  terms.keep = [&image](detail::shared_bytes made) { image = std::move(made); };
  detail::table_writer writer{place,
                              {{{"key", detail::bytes_type()}}, {}},
                              {.memory = 1U << 26U, .seed = seed{seed_number}, .threads = 1},
                              terms,
                              {false, bits}};
  for (const std::string& key : keys) writer.add_encoded(key, "", writer.rows_added());
  writer.finish();
  return detail::dictionary_access::from_image(image, "keyless");
}

inline std::vector<std::uint8_t> marks_of(const dictionary& records,
                                          std::span<const std::string> keys) {
  const std::vector<std::string_view> views{keys.begin(), keys.end()};
  std::vector<std::uint8_t> marks(keys.size());
  detail::mark_present(records, views, marks);
  return marks;
}

/// Every other key is stored, and the rest are asked for. Returns for each of those the number of
/// seeds under which it passed for present. Each count is binomial, since seeds are independent.
inline std::vector<int> false_positives(const std::filesystem::path& place,
                                        std::span<const std::string> keys, unsigned bits,
                                        std::uint64_t first_seed, int seeds) {
  std::vector<std::string> stored;
  std::vector<std::string> absent;
  for (std::size_t at = 0; at < keys.size(); ++at)
    (at % 2 == 0 ? stored : absent).push_back(keys[at]);
  std::vector<int> counts(absent.size());
  for (int draw = 0; draw < seeds; ++draw) {
    const auto marks = marks_of(keyless_records(place, stored, bits, first_seed++), absent);
    for (std::size_t at = 0; at < marks.size(); ++at) counts[at] += marks[at];
  }
  return counts;
}

}  // namespace hashbound::test
