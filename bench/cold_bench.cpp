// Lookups in files that the system has not cached, beside the peers and the disk itself.

#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <chrono>
#include <fstream>
#include <sstream>
#include <thread>

#include "dictionary/dictionary_file.hpp"
#include "process.hpp"
#include "stores.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr std::size_t stored_keys = 10'000'000;
constexpr std::size_t asked_keys = 4000;

std::string cold_key(std::uint64_t number) { return std::to_string(nth_integer(number)); }

/// From 50 to 150 bytes.
std::string cold_value(std::uint64_t number) {
  std::string value(50 + nth_integer(number) % 101, static_cast<char>('a' + number % 26));
  return value;
}

/// The reads of the disk that holds the current folder, as the kernel counts them.
struct disk_counts {
  static disk_counts now() {
    struct stat folder {};
    require(stat(".", &folder) == 0, "finding the disk");
    std::ifstream fields{"/sys/dev/block/" + std::to_string(major(folder.st_dev)) + ':' +
                         std::to_string(minor(folder.st_dev)) + "/stat"};
    disk_counts counts;
    double merged = 0;
    require(static_cast<bool>(fields >> counts.requests >> merged >> counts.sectors),
            "counting reads, which needs a file system on one disk");
    return counts;
  }

  double requests = 0;
  double sectors = 0;
};

/// Keys, and what the first and last bytes of their values add up to.
struct cold_queries {
  strings keys;
  std::size_t sum = 0;
};

std::size_t ends_of(found value) {
  return value ? static_cast<std::size_t>(value->front() + value->back()) : 0;
}

/// No two batches share a key.
cold_queries queries_of(std::size_t batch, bool are_present) {
  const auto number = [=](std::size_t at) {
    return (batch * asked_keys + at) * 7919 % stored_keys + (are_present ? 0 : stored_keys);
  };
  cold_queries queries{{asked_keys, [&](std::size_t at) { return cold_key(number(at)); }}};
  for (std::size_t at = 0; are_present && at < asked_keys; ++at) {
    queries.sum += ends_of(cold_value(number(at)));
  }
  return queries;
}

class cold_board : public scoreboard {
 public:
  using scoreboard::scoreboard;

  template <class Work>
  void measure(const std::string& subject, const std::string& kind, const Work& work) {
    const disk_counts before = disk_counts::now();
    time(subject, kind + ", µs", 1000 * asked_keys, work);
    const disk_counts after = disk_counts::now();
    record(subject, kind + ", reads", (after.requests - before.requests) / asked_keys);
    record(subject, kind + ", KiB", (after.sectors - before.sectors) / 2 / asked_keys);
  }

  template <class Reader>
  void one_by_one(const std::string& subject, const std::string& kind, const Reader& reader,
                  const cold_queries& queries) {
    measure(subject, kind, [&] {
      std::size_t sum = 0;
      for (const std::string_view key : queries.keys.views()) sum += ends_of(reader.find(key));
      require(sum == queries.sum, subject);
    });
  }

  void in_a_batch(const std::string& kind, const hashbound::dictionary& reader,
                  const cold_queries& queries) {
    measure("hashbound, batch", kind, [&] {
      std::vector<found> values(asked_keys);
      reader.find_many(queries.keys.views(), values);
      std::size_t sum = 0;
      for (const found& value : values) sum += ends_of(value);
      require(sum == queries.sum, "a batch");
    });
  }
};

/// Each store gets its best setting for a cold file: no read-ahead.
cdb_store::reader open_cold(cdb_store& store) {
  evict(cdb_store::path);
  const cdb_store::reader reader = store.open();
  madvise(const_cast<unsigned char*>(reader.handle->cdb_mem), reader.handle->cdb_fsize,
          MADV_RANDOM);
  return reader;
}

lmdb_store::reader open_cold_lmdb() {
  evict(lmdb_store::path);
  return lmdb_store::open(MDB_NORDAHEAD);
}

hashbound::dictionary open_cold_dictionary() {
  evict(hashbound_store::path);
  return hashbound_store::open();
}

/// Reads each store's index, and none of its records.
void cache_index(const hashbound::dictionary& reader) {
  const auto& shards = hashbound::detail::dictionary_access::shards_of(reader);
  hashbound::detail::index_reader{}.advance(shards.views, shards.header.file_size);
  std::this_thread::sleep_for(std::chrono::milliseconds{300});
}

void cache_index(const cdb_store::reader& reader) {
  const cdb& file = *reader.handle;
  const std::string_view bytes{reinterpret_cast<const char*>(file.cdb_mem), file.cdb_fsize};
  hashbound::detail::platform::request_pages(bytes.substr(file.cdb_dend));
  std::this_thread::sleep_for(std::chrono::milliseconds{300});
}

/// These lookups touch nearly all branch pages, and one leaf in twenty.
void cache_index(const lmdb_store::reader& reader) {
  for (std::size_t at = 0; at < 5 * asked_keys; ++at) {
    require(!reader.find(cold_key(2 * stored_keys + at)), "an absent key");
  }
}

void measure_tools(cold_board& board, const cold_queries& queries) {
  std::string lines;
  for (const std::string_view key : queries.keys.views()) (lines += key) += '\n';
  write_file("keys.txt", lines);
  write_file("keys.csv", "key\n" + lines);
  for (const auto& [subject, arguments] :
       {std::pair{"hashbound filter", "filter store.hbd keys.txt --values"},
        {"hashbound join", "join store.hbd keys.csv --how inner"},
        {"hashbound get --stdin", "get store.hbd --stdin < keys.txt"}}) {
    const auto run = [command = std::string{"'" HASHBOUND_TOOL "' "} + arguments] {
      run_command(command + " > answers");
    };
    evict(hashbound_store::path);
    board.measure(subject, "cold hits", run);
    cache_index(open_cold_dictionary());
    board.measure(subject, "hits", run);
    require(read_file("answers").size() > 50 * asked_keys, subject);
  }
}

void measure_disk(cold_board& board) {
  run_command(
      "fio --name=disk --filename=store.hbd --readonly --rw=randread --bs=4k --direct=1 "
      "--ioengine=libaio --iodepth=32 --time_based --runtime=2 --minimal | cut -d';' -f8 > rate");
  board.record("fio, depth 32", "hits, µs", 1e6 / std::stod(read_file("rate")));
}

}  // namespace

void cold_suite() {
  const strings keys{stored_keys, cold_key};
  const strings values{stored_keys, cold_value};
  const hashbound_store ours{keys, values};
  cdb_store cdb{keys, values};
  const lmdb_store lmdb{keys, values};
  cold_board board{
      "4000 of 10^7 keys with values of 50 to 150 bytes, for each key. Unless they are cold, only "
      "the index is cached"};
  for (std::size_t round = 0; round < rounds; ++round) {
    const cold_queries hits = queries_of(round, true);
    const cold_queries misses = queries_of(round, false);
    const auto compare = [&](const char* subject, const auto& open) {
      board.one_by_one(subject, "cold hits", open(), hits);
      const auto reader = open();
      cache_index(reader);
      board.one_by_one(subject, "hits", reader, hits);
      board.one_by_one(subject, "misses", reader, misses);
    };
    compare("tinycdb", [&cdb] { return open_cold(cdb); });
    compare("LMDB", open_cold_lmdb);
    compare("hashbound", open_cold_dictionary);
    board.in_a_batch("cold hits", open_cold_dictionary(), hits);
    {
      const hashbound::dictionary reader = open_cold_dictionary();
      cache_index(reader);
      board.in_a_batch("hits", reader, hits);
      board.in_a_batch("misses", reader, misses);
    }
    measure_tools(board, hits);
    measure_disk(board);
  }
  board.print();
  for (const char* subject : {"hashbound, batch", "hashbound filter", "hashbound join"}) {
    for (const char* measure : {"cold hits, µs", "hits, µs"}) {
      for (const char* peer : {"tinycdb", "LMDB"}) {
        board.print_ratio({peer, measure}, {subject, measure});
      }
    }
    board.print_ratio({"fio, depth 32", "hits, µs"}, {subject, "hits, µs"});
  }
}

}  // namespace bench
