#pragma once

// An open dictionary: one file, or the shards of a folder. docs/format.md specifies both.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <hashbound/dictionary/detail/dictionary_view.hpp>

#include "core/file.hpp"
#include "core/frame.hpp"
#include "dictionary/page_planner.hpp"

namespace hashbound::detail {

/// Each shard takes a mapping, of which Linux grants a process 65,530.
inline constexpr unsigned most_shard_bits = 14;

/// Deals keys out to 2^bits shards, by a hash that is independent of those within a shard.
class shard_router {
 public:
  shard_router(const seed& source, unsigned bits,
               std::uint32_t version = manifest_kind.version) noexcept
      : hash_(source, hash_role::shard, version), shift_(32 - bits) {}

  [[nodiscard, gnu::always_inline]] std::size_t operator()(std::string_view key) const noexcept {
    return hash_(key) >> 32 >> shift_;
  }

 private:
  file_hash hash_;
  unsigned shift_;
};

struct shard_set {
  std::string name;
  /// Of the file, or of the folder's manifest. Its checksum tells one dictionary from another.
  frame header;
  /// All have one seed and one format version.
  std::vector<dictionary_view> views;
  /// Only if there are several.
  std::optional<shard_router> router;
  /// For each view, the file that it maps.
  std::vector<platform::file_status> files;
  std::unique_ptr<page_planner> pages = std::make_unique<page_planner>();

  void add(shared_bytes image, std::string path) {
    views.emplace_back(std::move(image.owner), image.bytes, std::move(path));
    files.push_back(image.source);
  }

  [[nodiscard, gnu::always_inline]] const dictionary_view& shard_of(
      std::string_view key) const noexcept {
    return views[(*router)(key)];
  }
};

}  // namespace hashbound::detail
