#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "dictionary/dictionary_file.hpp"
#include "page_guard.hpp"
#include "strings.hpp"

namespace hashbound::python {

using found_value = std::optional<std::string_view>;

/// Those that are mapped.
inline std::vector<std::string_view> files_of(const dictionary& source) {
  std::vector<std::string_view> files;
  const detail::shard_set& shards = detail::dictionary_access::shards_of(source);
  if (!shards.is_mapped) return files;
  for (const auto& view : shards.views) files.push_back(view.bytes());
  return files;
}

/// The mapped files of a dictionary or a table. Destroy it with the GIL.
struct open_dictionary {
  explicit open_dictionary(const dictionary& opened, nb::object its_data = nb::none())
      : data(std::move(its_data)),
        entries(opened),
        guard(files_of(opened), detail::dictionary_access::shards_of(opened).name) {
    for (const std::string_view file : files_of(opened)) bytes += file.size();
  }

  [[nodiscard]] detail::disk_policy& disk() const noexcept {
    return *detail::dictionary_access::shards_of(entries).disk;
  }

  /// Calls visit(first, values) for the batches of keys from `first` up to `end`.
  template <class Visit>
  void find_all(const strings& keys, std::size_t first, std::size_t end, const Visit& visit) const {
    disk().expect(end - first);
    std::vector<found_value> room(std::min(strings::batch_size, end - first));
    const bool has_nulls = keys.has_nulls();
    keys.for_each_batch(first, end,
                        [&](std::size_t start, std::span<const std::string_view> batch) {
                          const std::span values{room.data(), batch.size()};
                          entries.find_many(batch, values);
                          for (std::size_t at = 0; has_nulls && at < values.size(); ++at) {
                            if (keys.is_null(start + at)) values[at].reset();
                          }
                          visit(start, values);
                        });
  }

  /// The bytes that stand in for a file, or None.
  nb::object data;
  dictionary entries;
  page_guard guard;
  std::size_t bytes = 0;
};

/// What a Reader has open.
std::shared_ptr<const open_dictionary> dictionary_in(nb::handle source);

}  // namespace hashbound::python
