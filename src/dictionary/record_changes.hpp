#pragma once

// What an update does to a dictionary, and its account of that.

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

#include "dictionary/file_assembler.hpp"
#include "dictionary/value_packer.hpp"

namespace hashbound::detail {

/// What an update must know of a table's values.
struct table_rules {
  /// Of the table that is to be. It differs from the old one only by further categories.
  table_section schema;
  /// As in table_extras. If it is not 0, a value has `row_bytes` with it.
  std::size_t optional_tail = 0;
  std::size_t row_bytes = 0;
  /// Takes a value that is stored, or one that is put.
  std::function<std::uint64_t(std::string_view value)> rows_in;
  /// Nothing for a file that is not compressed.
  std::function<std::optional<file_packing>(const dictionary_view& file)> packing_of;
};

/// The changes are dictionaries themselves, so they may be of any size. No key is in both.
struct record_changes {
  /// The changes as they apply to one of the files.
  [[nodiscard]] record_changes for_file(const dictionary_view& file) const {
    record_changes own = *this;
    if (own.table) own.packing = own.table->packing_of(file);
    if (own.packing) own.table->optional_tail = 0;
    return own;
  }

  /// Nothing unless the file is compressed.
  [[nodiscard]] value_packer make_packer() const {
    return packing ? packing->make_packer() : value_packer{};
  }

  /// A value that is put, as the file is to hold it. It may lie in `room`.
  std::string_view stored_value(std::string_view value, const value_packer& packer,
                                std::string& room, std::string_view name) const {
    if (!packer) return whole_value(value, room, name);
    room.clear();
    pack_whole(packer, value, room);
    return room;
  }

  /// A value that leaves out no tail. It may lie in `room`. Throws format_error for `name`.
  std::string_view whole_value(std::string_view value, std::string& room,
                               std::string_view name) const;

  std::optional<dictionary> puts;
  /// Its values do not count.
  std::optional<dictionary> deletes;
  std::optional<table_rules> table;
  /// Only for_file() sets it. A compressed file keeps its codings.
  std::optional<file_packing> packing;
};

/// One of them, as views of those dictionaries.
struct record_change {
  /// The value follows it in memory.
  std::string_view key;
  /// A null view deletes the key.
  std::string_view value;
  /// The shard, and then the part that holds the key, by its place in the directory.
  std::uint32_t shard;
  std::uint32_t part;

  [[nodiscard]] bool deletes() const noexcept { return value.data() == nullptr; }
};

/// Of one file.
struct change_tally {
  /// Counts a record that goes, for good or because another takes its place.
  void remove(const record_changes& changes, std::string_view value, bool is_replaced) {
    ++(is_replaced ? replaced : deleted);
    if (changes.table) rows -= changes.table->rows_in(value);
  }
  void put(const record_changes& changes, std::string_view value) {
    if (changes.table) rows += changes.table->rows_in(value);
  }

  /// For the file that holds them.
  [[nodiscard]] std::optional<table_extras> extras(const record_changes& changes) const {
    if (!changes.table) return std::nullopt;
    return table_extras{changes.table->schema,
                        rows,
                        0,
                        changes.table->optional_tail,
                        0,
                        changes.packing ? changes.packing->codings : table_section{}};
  }

  std::uint64_t replaced = 0;
  std::uint64_t deleted = 0;
  /// A table's source rows. They start as the old file's.
  std::uint64_t rows = 0;
};

inline std::string_view record_changes::whole_value(std::string_view value, std::string& room,
                                                    std::string_view name) const {
  if (!table || table->optional_tail == 0 || value.size() == table->row_bytes) return value;
  if (value.size() + table->optional_tail != table->row_bytes) {
    throw_damaged(name, "a row does not fit the schema");
  }
  room = value;
  room.resize(table->row_bytes);
  return room;
}

}  // namespace hashbound::detail
