#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include <hashbound/dictionary/dictionary.hpp>

#include "core/file.hpp"
#include "core/frame.hpp"
#include "dictionary/shard_set.hpp"

namespace hashbound::detail {

/// Parts, their rows and the directory start on cache lines.
inline constexpr std::uint64_t part_alignment = 64;
inline constexpr unsigned most_part_bits = 32;
inline constexpr std::uint8_t no_group = 255;

struct dictionary_header {
  frame common;
  std::uint64_t directory;
  std::uint64_t key_bytes;
  std::uint64_t value_bytes;
  /// log2 of each group's number of parts, or no_group.
  std::array<std::uint8_t, group_count> part_bits;
};
static_assert(sizeof(dictionary_header) == 368);

struct table_header {
  dictionary_header records;
  std::uint64_t schema;
  std::uint64_t schema_size;
  std::uint64_t schema_checksum;
  std::uint64_t source_rows;
};
static_assert(sizeof(table_header) == 400);

struct dictionary_access {
  static dictionary from_shards(shard_set&& shards) { return dictionary{std::move(shards)}; }

  static dictionary from_image(shared_bytes image, const std::string& name) {
    shard_set one{name, {}, {}, {}, {}};
    one.add(std::move(image), name);
    one.header = load<frame>(one.views.front().bytes().data());
    return dictionary{std::move(one)};
  }

  static const shard_set& shards_of(const dictionary& source) { return *source.shards_; }
};

inline dictionary_header header_of(const dictionary_view& view) {
  return load<dictionary_header>(view.bytes().data());
}

/// As dictionary::open(), but it may also be a table, whose keys and values are then its bytes.
dictionary open_records(const std::filesystem::path& path);

/// Whether any of its files is a table's.
bool is_table(const dictionary& records) noexcept;

/// Throws format_error if it is a table.
void refuse_table(const dictionary& records);

/// As find_many(), for a caller that goes on to read all of each value. Requires equal sizes.
void find_whole(const dictionary& records, std::span<const std::string_view> keys,
                std::span<std::optional<std::string_view>> values);

/// Over all the files of a dictionary.
struct dictionary_sizes {
  explicit dictionary_sizes(const dictionary& source);

  std::uint64_t bytes = 0;
  std::uint64_t key_bytes = 0;
  std::uint64_t value_bytes = 0;
};

}  // namespace hashbound::detail
