#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

namespace hashbound::test {

using table = std::vector<std::pair<std::string, std::string>>;

inline dictionary build(const std::filesystem::path& path, const table& records,
                        const dictionary_options& options = {.seed = seed{1}}) {
  dictionary_builder builder{path, options};
  for (const auto& [key, value] : records) builder.add(key, value);
  builder.finish();
  return dictionary::open(path);
}

/// The records of tests/data/dictionary-v1.hbd: a part in each layout, and keys that take each
/// path of the hash.
inline table golden_records() {
  table records{{"", "the empty key"}, {std::string(1, '\0'), ""}};
  for (const std::size_t size : {2U, 8U, 20U, 40U, 255U, 300U, 4400U}) {
    records.emplace_back(std::string(size, 'k'), std::to_string(size));
  }
  for (std::size_t number = 100; number < 400; ++number) {
    const std::string key = std::to_string(number);
    records.emplace_back(key, "=" + key.substr(1));
    records.emplace_back(key + "p", std::string(number % 3, 'v'));
    records.emplace_back(key + "pk", std::string(number % 50 == 0 ? 40 : 1, 'w'));
  }
  return records;
}

}  // namespace hashbound::test
