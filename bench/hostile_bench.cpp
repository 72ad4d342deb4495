#include <bit>
#include <chrono>
#include <iostream>
#include <string>
#include <unordered_map>
#include <vector>

#include <hashbound/containers/chained_map.hpp>

#include "maps.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr std::size_t integer_count = 30'000;
constexpr std::size_t block_size = 1024;
constexpr std::size_t blocks = 11;

std::vector<word> multiples_of(word stride) {
  std::vector<word> keys;
  for (const word number : shuffled_order(integer_count)) keys.push_back(number * stride);
  return keys;
}

/// Strings of a Thue-Morse block and its complement, in every order. All have one polynomial hash
/// mod 2^64. Or random strings of that size.
std::vector<std::string> long_strings(bool thue_morse) {
  std::vector<std::string> keys(1 << blocks, std::string(blocks * block_size, 'a'));
  word drawn = 0;
  for (std::size_t number = 0; number < keys.size(); ++number) {
    for (std::size_t at = 0; at < keys[number].size(); ++at) {
      const auto ones = static_cast<word>(std::popcount(at % block_size));
      const word bit = thue_morse ? ones + (number >> at / block_size) : nth_integer(++drawn) >> 32;
      keys[number][at] = bit % 2 == 0 ? 'a' : 'b';
    }
  }
  return keys;
}

/// Inserts all keys, finds them and erases them.
template <class Map, class Key>
double seconds_with(const std::vector<Key>& keys) {
  const auto start = std::chrono::steady_clock::now();
  Map map;
  std::size_t done = 0;
  for (const Key& key : keys) map.try_emplace(key, 1);
  for (const Key& key : keys) done += map.find(key)->second;
  for (const Key& key : keys) done += map.erase(key);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
  require(done == 2 * keys.size(), "a map's answers");
  return taken.count();
}

template <class Map, class Key>
void compare(scoreboard& board, const std::string& name, const std::string& kind,
             const std::vector<Key>& hostile, const std::vector<Key>& random) {
  seconds_with<Map>(random);
  try {
    for (int round = 0; round < 3 * rounds; ++round) {
      const double usual = seconds_with<Map>(random);
      board.record(name, kind, seconds_with<Map>(hostile) / usual);
    }
  } catch (const libcuckoo::load_factor_too_low& refusal) {
    std::cout << name << " throws on " << kind << ": " << refusal.what() << '\n';
  }
}

template <class Integers, class Strings>
void attack(scoreboard& board, const std::string& name) {
  std::vector<word> random = multiples_of(1);
  for (word& key : random) key = nth_integer(key);
  compare<Integers>(board, name, "dense", multiples_of(1), random);
  compare<Integers>(board, name, "multiples of 2^32", multiples_of(word{1} << 32), random);
  if constexpr (requires(Integers map) { map.bucket_count(); }) {
    Integers map;
    for (const word key : random) map.try_emplace(key, 1);
    compare<Integers>(board, name, "multiples of the bucket count",
                      multiples_of(map.bucket_count()), random);
  }
  compare<Strings>(board, name, "Thue-Morse", long_strings(true), long_strings(false));
}

template <template <class...> class Map>
void attack(scoreboard& board, const std::string& name) {
  attack<Map<word, word>, Map<std::string, word>>(board, name);
}

}  // namespace

void hostile_suite() {
  scoreboard board{"Time on hostile keys / time on random keys"};
  attack<hashbound::cuckoo_map>(board, "cuckoo_map");
  attack<hashbound::chained_map>(board, "chained_map");
  attack<boost::unordered_flat_map>(board, "Boost");
  attack<absl::flat_hash_map>(board, "Abseil");
  attack<std::unordered_map>(board, "std::unordered_map");
  attack<libcuckoo_map<word>, libcuckoo_map<std::string>>(board, "libcuckoo");
  board.print();
}

}  // namespace bench
