#pragma once

// hashbound's dictionary and its peers behind one interface. The constructor builds the store,
// open() readies it for queries, and find() looks up a key. Our build syncs its file and the folder
// to the disk, and so do the peers' builds.

#include <cdb.h>
#include <fcntl.h>
#include <lmdb.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <boost/unordered/unordered_flat_map.hpp>
#include <hashbound/hashbound.hpp>

#include "core/file.hpp"
#include "data.hpp"
#include "scoreboard.hpp"

namespace bench {

using found = std::optional<std::string_view>;

/// Syncs a file or a folder.
inline void sync_to_disk(const char* path) {
  const int descriptor = ::open(path, O_RDONLY);
  require(descriptor >= 0 && fsync(descriptor) == 0 && close(descriptor) == 0,
          std::string{"syncing "} + path);
}

class hashbound_store {
 public:
  static constexpr const char* path = "store.hbd";

  hashbound_store(const strings& keys, const strings& values) {
    hashbound::dictionary_builder builder{path, {.threads = 1}};
    for (std::size_t at = 0; at < keys.size(); ++at) builder.add(keys[at], values[at]);
    builder.finish();
  }

  static hashbound::dictionary open() { return hashbound::dictionary::open(path); }
};

/// tinycdb leaves it to the caller to sync.
class unsynced_cdb_store {
 public:
  static constexpr const char* path = "store.cdb";

  unsynced_cdb_store(const strings& keys, const strings& values) {
    const hashbound::detail::file file{::open(path, O_RDWR | O_CREAT | O_TRUNC, 0666), path};
    cdb_make maker{};
    int status = cdb_make_start(&maker, file.descriptor());
    for (std::size_t at = 0; at < keys.size(); ++at) {
      status |= cdb_make_add(&maker, keys[at].data(), static_cast<unsigned>(keys[at].size()),
                             values[at].data(), static_cast<unsigned>(values[at].size()));
    }
    require((status | cdb_make_finish(&maker)) == 0, "building with tinycdb");
  }

  struct reader {
    std::shared_ptr<cdb> handle;

    [[nodiscard]] found find(std::string_view key) const {
      cdb* raw = handle.get();
      if (cdb_find(raw, key.data(), static_cast<unsigned>(key.size())) <= 0) return std::nullopt;
      return std::string_view{static_cast<const char*>(cdb_getdata(raw)), cdb_datalen(raw)};
    }
  };

  reader open() {
    const auto file = hashbound::detail::file::open_for_reading(path);
    require(cdb_init(&handle_, file.descriptor()) == 0, "opening with tinycdb");
    return {{&handle_, cdb_free}};
  }

 private:
  cdb handle_{};
};

class cdb_store : public unsynced_cdb_store {
 public:
  cdb_store(const strings& keys, const strings& values) : unsynced_cdb_store(keys, values) {
    sync_to_disk(path);
    sync_to_disk(".");
  }
};

class lmdb_store {
 public:
  static constexpr const char* path = "store.lmdb";

  /// Sorts the keys and appends them, which is LMDB's quickest load and fills its pages. The
  /// one commit syncs the file.
  lmdb_store(const strings& keys, const strings& values) {
    const auto environment = open_environment(0);
    MDB_txn* transaction = nullptr;
    MDB_dbi table = 0;
    MDB_cursor* cursor = nullptr;
    check(mdb_txn_begin(environment.get(), nullptr, 0, &transaction));
    check(mdb_dbi_open(transaction, nullptr, 0, &table));
    check(mdb_cursor_open(transaction, table, &cursor));
    for (const auto& [prefix, at] : sorted(keys)) {
      MDB_val key = wrap(keys[at]);
      MDB_val value = wrap(values[at]);
      check(mdb_cursor_put(cursor, &key, &value, MDB_APPEND));
    }
    check(mdb_txn_commit(transaction));
    sync_to_disk(".");
  }

  struct reader {
    std::shared_ptr<MDB_env> environment;
    std::shared_ptr<MDB_txn> transaction;
    MDB_dbi table;

    [[nodiscard]] found find(std::string_view text) const {
      MDB_val key = wrap(text);
      MDB_val value{};
      if (mdb_get(transaction.get(), table, &key, &value) != 0) return std::nullopt;
      return std::string_view{static_cast<const char*>(value.mv_data), value.mv_size};
    }
  };

  static reader open(unsigned flags = 0) {
    const auto environment = open_environment(MDB_RDONLY | flags);
    MDB_txn* transaction = nullptr;
    MDB_dbi table = 0;
    check(mdb_txn_begin(environment.get(), nullptr, MDB_RDONLY, &transaction));
    check(mdb_dbi_open(transaction, nullptr, 0, &table));
    return {environment, {transaction, mdb_txn_abort}, table};
  }

 private:
  /// The first 8 bytes of a key as a big-endian number, and the key's place.
  using sort_entry = std::pair<std::uint64_t, std::size_t>;

  /// The prefixes spare most comparisons a far read of the keys.
  static std::vector<sort_entry> sorted(const strings& keys) {
    std::vector<sort_entry> entries(keys.size());
    for (std::size_t at = 0; at < keys.size(); ++at) {
      std::uint64_t prefix = 0;
      keys[at].copy(reinterpret_cast<char*>(&prefix), sizeof prefix);
      entries[at] = {__builtin_bswap64(prefix), at};
    }
    std::ranges::sort(entries, [&keys](const sort_entry& a, const sort_entry& b) {
      return a.first != b.first ? a.first < b.first : keys[a.second] < keys[b.second];
    });
    return entries;
  }

  static void check(int status) {
    if (status != 0) require(false, mdb_strerror(status));
  }

  static MDB_val wrap(std::string_view text) {
    return {text.size(), const_cast<char*>(text.data())};
  }

  static std::shared_ptr<MDB_env> open_environment(unsigned flags) {
    MDB_env* raw = nullptr;
    check(mdb_env_create(&raw));
    std::shared_ptr<MDB_env> environment{raw, mdb_env_close};
    check(mdb_env_set_mapsize(raw, std::size_t{1} << 36));
    check(mdb_env_open(raw, path, flags | MDB_NOSUBDIR | MDB_NOLOCK, 0666));
    return environment;
  }
};

/// In memory only.
class boost_store {
 public:
  static constexpr const char* path = "";

  boost_store(const strings& keys, const strings& values) {
    map_.reserve(keys.size());
    for (std::size_t at = 0; at < keys.size(); ++at) map_.emplace(keys[at], values[at]);
  }

  [[nodiscard]] const boost_store& open() const { return *this; }

  [[nodiscard]] found find(std::string_view key) const {
    const auto entry = map_.find(key);
    return entry == map_.end() ? std::nullopt : found{entry->second};
  }

 private:
  struct hash : boost::hash<std::string_view> {
    using is_transparent = void;
    using is_avalanching = void;
  };

  boost::unordered_flat_map<std::string, std::string, hash, std::equal_to<>> map_;
};

}  // namespace bench
