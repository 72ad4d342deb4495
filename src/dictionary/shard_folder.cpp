#include "dictionary/shard_folder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cinttypes>
#include <cstdio>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/error.hpp>

#include "core/file.hpp"
#include "core/output_file.hpp"
#include "core/text.hpp"
#include "dictionary/dictionary_writer.hpp"

namespace hashbound::detail {
namespace {

using std::filesystem::path;

constexpr std::string_view manifest_name = "manifest.hbs";

/// The header checksum of each shard follows.
struct manifest_header {
  frame common;
  std::uint64_t shard_bits;
};
static_assert(sizeof(manifest_header) == 96);

/// Named for its contents, so that the shards of two builds can stand side by side.
std::string shard_name(std::size_t number, std::uint64_t header_checksum) {
  std::array<char, 64> name{};
  const int size = std::snprintf(name.data(), name.size(), "shard-%05zu-%016" PRIx64 ".hbd", number,
                                 header_checksum);
  return {name.data(), static_cast<std::size_t>(size)};
}

bool is_shard_name(std::string_view name) {
  return name.size() == shard_name(0, 0).size() && name.starts_with("shard-") &&
         name.ends_with(".hbd") &&
         name.find_first_not_of("0123456789abcdef-", 6) == name.size() - 4;
}

std::optional<shared_bytes> map_if_present(
    const path& name, platform::fault_reads extent = platform::fault_reads::neighbours) try {
  return map_file(name, extent);
} catch (const io_error& failure) {
  if (platform::means_absent(failure.code())) return std::nullopt;
  throw;
}

struct checked_manifest {
  /// A copy, so that nothing can change it once it is checked.
  std::string bytes;
  shared_bytes image;
};

checked_manifest read_manifest(const path& folder) {
  const path name = folder / manifest_name;
  const std::optional<shared_bytes> image = map_if_present(name);
  if (!image) {
    throw io_error{escaped(folder.native()) + ": cannot open: it is a folder without " +
                       std::string{manifest_name} + ", so it holds no dictionary",
                   std::make_error_code(std::errc::is_a_directory)};
  }
  const auto header = read_header<manifest_header>(manifest_kind, image->bytes, name.native());
  if (header.shard_bits > most_shard_bits ||
      image->bytes.size() - header.common.header_size < std::size_t{8} << header.shard_bits) {
    throw_damaged(name.native(), "the list of shards does not fit the header");
  }
  std::string manifest{image->bytes};
  verify_checksums(manifest_kind, manifest, name.native());
  return {std::move(manifest), *image};
}

std::uint64_t listed_checksum(const std::string& manifest, std::size_t number) {
  return load<std::uint64_t>(&manifest[load<frame>(manifest.data()).header_size + 8 * number]);
}

/// None if there is no sound manifest.
std::vector<std::string> shards_listed_in(const path& folder) try {
  const std::string manifest = read_manifest(folder).bytes;
  std::vector<std::string> names(std::size_t{1}
                                 << load<manifest_header>(manifest.data()).shard_bits);
  for (std::size_t at = 0; at < names.size(); ++at)
    names[at] = shard_name(at, listed_checksum(manifest, at));
  return names;
} catch (const error&) {
  return {};
}

shard_set open_listed_shards(const path& folder, const std::string& manifest) {
  const auto header = load<manifest_header>(manifest.data());
  const std::size_t count = std::size_t{1} << header.shard_bits;
  shard_set shards{folder};
  shards.header = header.common;
  if (count > 1)
    shards.router.emplace(seed{header.common.seed}, header.shard_bits, header.common.version);
  shards.views.reserve(count);
  std::uint64_t keys = 0;
  for (std::size_t number = 0; number < count; ++number) {
    check_interruption();
    const std::uint64_t listed = listed_checksum(manifest, number);
    const std::string name = shard_name(number, listed);
    std::optional<shared_bytes> image =
        map_if_present(folder / name, platform::fault_reads::one_page);
    if (!image) throw_damaged(shards.name, "the shard " + name + " is missing");
    shards.add(std::move(*image), folder / name);
    const auto held = load<frame>(shards.views.back().bytes().data());
    if (held.header_checksum != listed || held.seed != header.common.seed ||
        held.version != header.common.version) {
      throw_damaged(shards.name, "the shard " + name + " is foreign: the manifest lists another");
    }
    keys += held.key_count;
  }
  if (keys != header.common.key_count) {
    throw_damaged(shards.name, "its shards do not add up to what its manifest says");
  }
  return shards;
}

std::vector<std::string> names_in(const path& folder) {
  std::vector<std::string> names;
  std::error_code failure;
  for (std::filesystem::directory_iterator entry{folder, failure};
       !failure && entry != std::filesystem::directory_iterator{}; entry.increment(failure)) {
    names.push_back(entry->path().filename());
  }
  throw_if_failed(folder.native(), "create", failure);
  return names;
}

/// Absolute, without symbolic links or a trailing slash.
path resolved(const path& folder) {
  std::error_code failure;
  path full = std::filesystem::absolute(folder, failure);
  if (!failure) full = std::filesystem::weakly_canonical(full, failure);
  throw_if_failed(folder.native(), "create", failure);
  return full.has_filename() ? full : full.parent_path();
}

void move_file(const path& from, const path& to) {
  std::error_code failure;
  std::filesystem::rename(from, to, failure);
  throw_if_failed(to.native(), "create", failure);
}

/// The shards of the dictionary that a folder is to hold, in their order.
class shard_list {
 public:
  explicit shard_list(unsigned bits) : header_{{}, bits} {}

  /// One that is in the folder already, unless it is `staged`.
  void add(const frame& held, const path& staged = {}) {
    header_.common.seed = held.seed;
    header_.common.key_count += held.key_count;
    listed_ += bytes_of(held.header_checksum);
    names_.push_back(shard_name(names_.size(), held.header_checksum));
    staged_.push_back(staged);
  }

  void add_staged(const path& staged, const path& folder) {
    const auto held = read_header<frame>(
        dictionary_kind, map_file(staged, platform::fault_reads::one_page).bytes, staged.native());
    if (held.version != manifest_kind.version) {
      throw error{escaped(folder.native()) +
                  ": not written, because a worker runs an older release of hashbound"};
    }
    add(held, staged);
  }

  [[nodiscard]] std::uint64_t key_count() const noexcept { return header_.common.key_count; }

  /// Requires the folder's lock.
  void publish(const path& home) {
    header_.common.file_size = sizeof header_ + listed_.size();
    header_.common.body_checksum = checksum(listed_);
    const std::vector<std::string> old_names = shards_listed_in(home);
    for (std::size_t number = 0; number < names_.size(); ++number) {
      if (staged_[number].empty()) continue;
      file::open_for_reading(staged_[number]).take_access_of(home / manifest_name);
      move_file(staged_[number], home / names_[number]);
    }
    file::open_for_reading(home, platform::opening::folder).sync_folder();
    output_file manifest{home / manifest_name};
    manifest.append(seal_header(manifest_kind, bytes_of(header_)) + listed_);
    manifest.commit();
    for (std::size_t number = 0; number < old_names.size(); ++number) {
      if (number < names_.size() && names_[number] == old_names[number]) continue;
      std::error_code ignored;  // The dictionary is whole all the same.
      std::filesystem::remove(home / old_names[number], ignored);
    }
  }

 private:
  manifest_header header_;
  std::string listed_;
  std::vector<std::string> names_;
  std::vector<path> staged_;
};

}  // namespace

shard_set open_shard_folder(const path& folder) {
  for (checked_manifest manifest = read_manifest(folder);;) {
    try {
      shard_set shards = open_listed_shards(folder, manifest.bytes);
      shards.origin = {folder, folder / manifest_name, manifest.image};
      return shards;
    } catch (const format_error&) {
      // A build may have replaced the manifest, and removed its shards, since it was read.
      checked_manifest newer = read_manifest(folder);
      if (newer.image.source.is_same_file(manifest.image.source)) throw;
      manifest = std::move(newer);
    }
  }
}

path make_staging_folder(const path& folder) {
  const path target = resolved(folder);
  const auto [status, absent] = platform::status_of_name(target);
  const bool exists = !absent;
  if (exists) {
    const auto is_ours = [](const std::string& name) {
      return is_shard_name(name) || name.starts_with(hidden_prefix) || name.starts_with(".nfs");
    };
    const auto refuse = [&folder](const char* cause) {
      throw io_error{escaped(folder.native()) + ": cannot create a folder of shards: " + cause,
                     std::make_error_code(std::errc::file_exists)};
    };
    if (status.kind != platform::file_kind::folder)
      refuse("a file is there; remove it, or choose another path");
    const std::optional<shared_bytes> manifest = map_if_present(target / manifest_name);
    if (manifest ? !manifest->bytes.starts_with(manifest_kind.magic)
                 : !std::ranges::all_of(names_in(target), is_ours)) {
      refuse("the folder holds other files, and no dictionary");
    }
  }
  path staging = (exists ? target : target.parent_path()) / fresh_hidden_name();
  throw_if_failed(folder.native(), "create", platform::create_folder(staging));
  return staging;
}

path staged_shard(const path& staging, std::size_t number) {
  return staging / (std::to_string(number) + ".hbd");
}

void publish_shards(const path& staging, const path& folder, unsigned bits,
                    std::uint64_t min_keys) {
  shard_list shards{bits};
  for (std::size_t number = 0; number >> bits == 0; ++number) {
    shards.add_staged(staged_shard(staging, number), folder);
  }
  check_key_count(folder.native(), shards.key_count(), min_keys);
  const path target = resolved(folder);
  const bool replaces = staging.parent_path() == target;
  // A task that was given up for lost may still write to the staging folder, so that never moves.
  const path home = replaces ? target : staging / "whole";
  if (!replaces) throw_if_failed(folder.native(), "create", platform::create_folder(home));
  const file directory = file::open_for_reading(home, platform::opening::folder);
  // Builds and updates on one machine take turns. Builds on several remove only what they replace.
  while (platform::lock_exclusively(directory.descriptor()) == std::errc::interrupted)
    check_interruption();
  shards.publish(home);
  if (!replaces) {
    move_file(home, target);
    file::open_for_reading(target.parent_path(), platform::opening::folder).sync_folder();
  }
}

path make_update_folder(const path& folder) {
  const path target = resolved(folder);
  path staging = target / (std::string{hidden_prefix} + "update");
  // Where files cannot be nameless, a killed update leaves hidden ones. This update's own are
  // mapped by now, and need their names no longer. A hidden folder is a cluster's, and stays.
  for (const std::string& name : names_in(target)) {
    std::error_code ignored;
    if (name.starts_with(hidden_prefix) && is_regular_file(target / name, ignored))
      std::filesystem::remove(target / name, ignored);
  }
  if (!platform::status_of_name(staging).failure) {
    std::vector<std::string> listed = shards_listed_in(target);
    std::ranges::sort(listed);
    std::error_code failure;
    for (const std::string& name : names_in(target)) {
      if (listed.empty() || !is_shard_name(name) || std::ranges::binary_search(listed, name))
        continue;
      std::filesystem::remove(target / name, failure);
    }
    std::filesystem::remove_all(staging, failure);
    throw_if_failed(staging.native(), "remove", failure);
  }
  throw_if_failed(folder.native(), "create", platform::create_folder(staging));
  return staging;
}

void publish_changed_shards(const path& staging, const path& folder, const shard_set& old) {
  shard_list shards{static_cast<unsigned>(std::countr_zero(old.views.size()))};
  for (std::size_t number = 0; number < old.views.size(); ++number) {
    const path staged = staged_shard(staging, number);
    platform::means_absent(platform::status_of(staged).failure)
        ? shards.add(load<frame>(old.views[number].bytes().data()))
        : shards.add_staged(staged, folder);
  }
  shards.publish(resolved(folder));
}

}  // namespace hashbound::detail
