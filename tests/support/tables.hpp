#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>
#include <hashbound/dictionary/dictionary_builder.hpp>

#include "dictionary/dictionary_file.hpp"
#include "dictionary/dictionary_writer.hpp"
#include "dictionary/shard_folder.hpp"

namespace hashbound::test {

using table = std::vector<std::pair<std::string, std::string>>;

inline dictionary build(const std::filesystem::path& path, const table& records,
                        const dictionary_options& options = {.seed = seed{1}}) {
  dictionary_builder builder{path, options};
  for (const auto& [key, value] : records) builder.add(key, value);
  builder.finish();
  return dictionary::open(path);
}

/// With no later levels, so that the last resort places every key that the first level bumps.
inline dictionary build_with_last_resort(const std::filesystem::path& path, const table& records,
                                         const dictionary_options& options = {.seed = seed{1}}) {
  detail::dictionary_writer writer{path, options, 0, 0};
  for (const auto& [key, value] : records) writer.add(key, value, writer.records_added());
  writer.finish();
  return dictionary::open(path);
}

inline const detail::dictionary_view& view_of(const dictionary& source) {
  return detail::dictionary_access::shards_of(source).views.front();
}

/// Builds a folder of 2^bits shards, as a cluster would.
inline dictionary build_shards(const std::filesystem::path& path, const table& records,
                               unsigned bits, const seed& source = seed{1}) {
  const std::filesystem::path staging = detail::make_staging_folder(path);
  std::vector<table> shards(std::size_t{1} << bits);
  const detail::shard_router route{source, bits};
  for (const auto& record : records) shards[route(record.first)].push_back(record);
  for (std::size_t number = 0; number < shards.size(); ++number) {
    build(detail::staged_shard(staging, number), shards[number], {.seed = source});
  }
  detail::publish_shards(staging, path, bits);
  std::filesystem::remove(staging);
  return dictionary::open(path);
}

/// The records of tests/data/dictionary-v1.hbd and -v2.hbd: a part in each layout, and keys that
/// take each path of the hash.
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
