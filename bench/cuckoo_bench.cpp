#include <cmath>
#include <string>
#include <type_traits>
#include <vector>

#include "map_workload.hpp"
#include "maps.hpp"
#include "suites.hpp"

namespace bench {
namespace {

/// Our hash for Boost's map. As our tables do, it skips the finish and leaves the mixing to the
/// map.
struct shared_hash {
  std::size_t operator()(const std::string& key) const noexcept {
    return hashbound::detail::hash_access::digest(function, key);
  }

  hashbound::hash<std::string> function;
};

/// Runs the maps that `entrants_of` gives for a workload, on both kinds of key at all sizes.
template <class Entrants>
void compete(map_contest& contest, const Entrants& entrants_of) {
  const auto run = [&](const std::string& kind, const auto& keys,
                       const std::vector<std::size_t>& sizes) {
    for (const std::size_t size : sizes) {
      const map_workload load{keys, size};
      contest.run(size, kind, entrants_of(load));
    }
  };
  run("integers", integer_keys(), map_sizes());
  run("words", word_keys(), map_sizes(most_words));
  contest.print();
}

/// The mean over a thousand sizes from 10^3 to 2 * 10^7, evenly spread on a logarithmic scale.
template <class Map>
double bytes_an_entry(bool reserved) {
  constexpr int sizes = 1000;
  Map map;
  double sum = 0;
  for (int step = 0; step < sizes; ++step) {
    const auto size = static_cast<std::size_t>(1000 * std::pow(20'000, step / (sizes - 1.0)));
    if (reserved) map.reserve(size);
    while (!reserved && map.size() < size) map.try_emplace(nth_integer(map.size()), 0);
    sum += static_cast<double>(allocated_bytes) / static_cast<double>(size);
  }
  return sum / sizes;
}

template <template <class...> class Map>
void weigh(scoreboard& board, const std::string& name) {
  board.record(name, "growing", bytes_an_entry<counted<Map, word>>(false));
  board.record(name, "reserved", bytes_an_entry<counted<Map, word>>(true));
}

}  // namespace

void cuckoo_suite() {
  map_contest contest{{{"cuckoo_map", "Boost"}, {"cuckoo_map", "Boost with our hash"}}, 2};
  compete(contest, []<class Key>(const map_workload<Key>& load) {
    std::vector entrants{enter<hashbound::cuckoo_map<Key, word>>("cuckoo_map", load),
                         enter<boost::unordered_flat_map<Key, word>>("Boost", load)};
    // Boost 1.81 hashes integers with next to no work, but strings slowly.
    if constexpr (std::is_same_v<Key, std::string>) {
      entrants.push_back(
          enter<boost::unordered_flat_map<Key, word, shared_hash>>("Boost with our hash", load));
    }
    return entrants;
  });
}

void cuckoo_others_suite() {
  map_contest contest{
      {{"cuckoo_map", "Abseil"}, {"cuckoo_map", "libcuckoo"}, {"without huge pages", "Boost"}}};
  compete(contest, []<class Key>(const map_workload<Key>& load) {
    return std::vector{enter<hashbound::cuckoo_map<Key, word>>("cuckoo_map", load),
                       enter<absl::flat_hash_map<Key, word>>("Abseil", load),
                       enter<libcuckoo_map<Key>>("libcuckoo", load),
                       enter<counted<hashbound::cuckoo_map, Key>>("without huge pages", load),
                       enter<boost::unordered_flat_map<Key, word>>("Boost", load)};
  });

  scoreboard board{"Mean bytes for an entry of 16"};
  weigh<hashbound::cuckoo_map>(board, "cuckoo_map");
  weigh<boost::unordered_flat_map>(board, "Boost");
  weigh<absl::flat_hash_map>(board, "Abseil");
  board.print();
}

}  // namespace bench
