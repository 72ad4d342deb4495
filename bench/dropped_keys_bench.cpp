// Tables that have dropped their keys, beside binary fuse filters and a Bloom filter.

#include <dlfcn.h>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <memory>
#include <numeric>
#include <span>

#include <hashbound/table/table.hpp>
#include <hashbound/table/table_builder.hpp>

#include "data.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace bench {
namespace {

constexpr std::size_t filter_queries = 2'000'000;
constexpr std::size_t filter_batch = 4096;

/// One of those in rust_filters/.
class peer_filter {
 public:
  peer_filter(bool is_bloom, unsigned bits, std::span<const std::uint64_t> keys)
      : filter_(function<void*(bool, unsigned, const std::uint64_t*, std::size_t)>("peer_build")(
                    is_bloom, bits, keys.data(), keys.size()),
                function<void(void*)>("peer_free")) {}

  [[nodiscard]] std::size_t bits() const {
    return function<std::size_t(void*)>("peer_bits")(filter_.get());
  }

  void query(bool prefetches, std::span<const std::uint64_t> keys, std::uint8_t* marks) const {
    query_(filter_.get(), prefetches, keys.data(), keys.size(), marks);
  }

 private:
  template <class Function>
  static Function* function(const char* name) {
    static void* const library = dlopen(HASHBOUND_RUST_FILTERS, RTLD_NOW);
    require(library != nullptr, "loading " HASHBOUND_RUST_FILTERS);
    return reinterpret_cast<Function*>(dlsym(library, name));
  }

  using query_function = void(void*, bool, const std::uint64_t*, std::size_t, std::uint8_t*);

  std::shared_ptr<void> filter_;
  query_function* query_ = function<query_function>("peer_query");
};

// The peers take words. A string's is its XXH3, as in the filters' own bindings.

std::span<const std::uint64_t> words_of(std::span<const std::int64_t> keys,
                                        std::vector<std::uint64_t>& /*room*/) {
  return {reinterpret_cast<const std::uint64_t*>(keys.data()), keys.size()};
}

std::span<const std::uint64_t> words_of(std::span<const std::string_view> keys,
                                        std::vector<std::uint64_t>& room) {
  room.resize(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at)
    room[at] = XXH3_64bits(keys[at].data(), keys[at].size());
  return room;
}

/// Calls mark(a batch) for all queries, and adds up what it returns.
template <class Key, class Mark>
std::size_t count_marked(std::span<const Key> queries, const Mark& mark) {
  std::size_t marked = 0;
  for (std::size_t at = 0; at < queries.size(); at += filter_batch) {
    const std::vector<std::uint8_t> marks =
        mark(queries.subspan(at, std::min(filter_batch, queries.size() - at)));
    marked += std::accumulate(marks.begin(), marks.end(), 0U);
  }
  return marked;
}

hashbound::table_cell cell_of_key(std::int64_t key) { return key; }
hashbound::table_cell cell_of_key(std::string_view key) { return std::string{key}; }

/// Every other query is a key.
template <class Key>
void compare_filters(const std::string& data, const char* type, std::span<const Key> keys,
                     std::span<const Key> queries) {
  const bool has_peers = std::filesystem::exists(HASHBOUND_RUST_FILTERS);
  if (!has_peers) std::cout << "- The filters were not measured: they need cargo.\n";
  for (const unsigned bits : {8U, 16U, 32U}) {
    scoreboard board{data + ", delta 2^-" + std::to_string(bits)};
    const auto record_size = [&](const std::string& subject, std::size_t size) {
      board.record(subject, "bits a key",
                   static_cast<double>(size) / static_cast<double>(keys.size()));
    };
    const auto measure = [&](const std::string& subject, const auto& mark) {
      const std::size_t marked = count_marked(queries, mark);
      require(marked >= queries.size() / 2, subject + " finds every key");
      const std::size_t wrong = marked - queries.size() / 2;
      board.record(subject, "wrong in 10^6", 2e6 * static_cast<double>(wrong) / filter_queries);
      board.time_warm(subject, "batch ns", queries.size(), marked,
                      [&] { return count_marked(queries, mark); });
    };
    board.time("hashbound", "build ns", keys.size(), [&] {
      hashbound::table_builder builder{
          "keys.hbt",
          {{"key", type}},
          {},
          {.threads = 1, .drop_keys = true, .delta = std::ldexp(1, -static_cast<int>(bits))}};
      hashbound::table_row row(1);
      for (const Key& key : keys) {
        row[0] = cell_of_key(key);
        builder.add(row);
      }
      builder.finish();
    });
    record_size("hashbound", 8 * std::filesystem::file_size("keys.hbt"));
    const auto table = hashbound::table::open("keys.hbt");
    std::vector<std::uint64_t> room;
    std::vector<peer_filter> peers;
    for (const std::string subject : {"xorf binary fuse", "fastbloom"}) {
      if (!has_peers) break;
      board.time(subject, "build ns", keys.size(),
                 [&] { peers.emplace_back(subject == "fastbloom", bits, words_of(keys, room)); });
      record_size(subject, peers.back().bits());
    }
    const auto by_peer = [&](std::size_t peer, bool prefetches) {
      return [&, peer, prefetches](std::span<const Key> batch) {
        std::vector<std::uint8_t> marks(batch.size());
        peers[peer].query(prefetches, words_of(batch, room), marks.data());
        return marks;
      };
    };
    for (int round = 0; round < rounds; ++round) {
      measure("hashbound",
              [&table](std::span<const Key> batch) { return table.contains_many(batch); });
      if (!has_peers) continue;
      measure("xorf binary fuse", by_peer(0, false));
      measure("binary fuse, prefetched", by_peer(0, true));
      measure("fastbloom", by_peer(1, false));
    }
    board.print();
    for (const char* peer : {"xorf binary fuse", "binary fuse, prefetched", "fastbloom"}) {
      if (has_peers) board.print_ratio({peer, "batch ns"}, {"hashbound", "batch ns"});
    }
  }
}

/// The number of a key below `count`, or for an odd `at` that of none.
std::uint64_t nth_query(std::size_t at, std::size_t count) {
  return at % 2 == 0 ? nth_integer(at + 7) % count : count + at;
}

void compare_on_integers(std::size_t count, const std::string& name) {
  std::vector<std::int64_t> keys(count);
  std::vector<std::int64_t> queries(filter_queries);
  for (std::size_t at = 0; at < count; ++at) keys[at] = static_cast<std::int64_t>(nth_integer(at));
  for (std::size_t at = 0; at < queries.size(); ++at) {
    queries[at] = static_cast<std::int64_t>(nth_integer(nth_query(at, count)));
  }
  compare_filters<std::int64_t>(name + " integers", "int64", keys, queries);
}

void compare_on_urls(std::size_t count, const std::string& name) {
  const strings words = polish_words();
  const auto url = [&words](std::uint64_t number) {
    return "https://" + std::string{words[nth_integer(number) % words.size()]} + ".example/" +
           std::string{words[nth_integer(~number) % words.size()]} + '/' + std::to_string(number);
  };
  const strings keys{count, url};
  const strings queries{filter_queries, [&](std::size_t at) { return url(nth_query(at, count)); }};
  compare_filters<std::string_view>(
      name + " URLs of " + std::to_string(keys.bytes() / count) + " bytes", "string", keys.views(),
      queries.views());
}

}  // namespace

void dropped_keys_suite() {
  compare_on_integers(1'000'000, "10^6");
  compare_on_integers(30'000'000, "3·10^7");
  compare_on_urls(30'000'000, "3·10^7");
}

}  // namespace bench
