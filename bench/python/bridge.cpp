// Lets a Python benchmark time the library's find_many in its own process.

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include <hashbound/dictionary/dictionary.hpp>

struct prepared_batch {
  hashbound::dictionary source;
  std::vector<std::string_view> keys;
};

extern "C" {

/// Takes the buffers of an Arrow array of strings.
prepared_batch* prepare_batch(const char* path, const std::int32_t* offsets, const char* data,
                              std::size_t count) {
  auto* batch = new prepared_batch{hashbound::dictionary::open(path), {}};
  for (std::size_t at = 0; at < count; ++at) {
    batch->keys.emplace_back(data + offsets[at], data + offsets[at + 1]);
  }
  return batch;
}

/// Returns the size of all values. The answers stay in the cache, and no value is copied.
std::size_t find_batch(const prepared_batch* batch) {
  std::array<std::optional<std::string_view>, 2048> values;
  std::size_t bytes = 0;
  for (std::span keys{batch->keys}; !keys.empty();) {
    const std::span some = std::span{values}.first(std::min(values.size(), keys.size()));
    batch->source.find_many(keys.first(some.size()), some);
    for (const auto& value : some) bytes += value ? value->size() : 0;
    keys = keys.subspan(some.size());
  }
  return bytes;
}
}
