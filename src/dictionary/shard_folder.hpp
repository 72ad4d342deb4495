#pragma once

// A dictionary as a folder of shards and a manifest. To make one:
//
//   1. make_staging_folder();
//   2. any processes build the shards, as plain dictionaries, at staged_shard();
//   3. publish_shards(), and remove what is left of the staging folder.

#include <cstddef>
#include <cstdint>
#include <filesystem>

#include "dictionary/shard_set.hpp"

namespace hashbound::detail {

/// Maps each shard and checks its header against the manifest. Throws io_error or format_error.
shard_set open_shard_folder(const std::filesystem::path& folder);

/// A new hidden folder, in `folder` if that exists and else beside it. Throws io_error if `folder`
/// is a file, or holds other files but no dictionary.
std::filesystem::path make_staging_folder(const std::filesystem::path& folder);

std::filesystem::path staged_shard(const std::filesystem::path& staging, std::size_t number);

/// Makes 2^bits staged shards the dictionary at `folder`, atomically and durably. Then removes the
/// shards of the dictionary that was there. Throws io_error or format_error.
/// With fewer than `min_keys` keys in all it throws, and changes nothing.
void publish_shards(const std::filesystem::path& staging, const std::filesystem::path& folder,
                    unsigned bits, std::uint64_t min_keys = 0);

// An update holds the folder's update_lock, and takes these two in place of steps 1 and 3.

/// First removes whatever an update that was killed has left.
std::filesystem::path make_update_folder(const std::filesystem::path& folder);

/// A shard that is not staged stays that of `old`.
void publish_changed_shards(const std::filesystem::path& staging,
                            const std::filesystem::path& folder, const shard_set& old);

}  // namespace hashbound::detail
