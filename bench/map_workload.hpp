#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "data.hpp"
#include "scoreboard.hpp"

namespace bench {

using word = std::uint64_t;

/// Nanoseconds an element, by operation.
using timings = std::vector<std::pair<std::string, double>>;

/// From 10^3 to 2 * 10^7. The ratio, 3.45, is far from a power of any table's growth factor, so
/// each table is met at all its loads.
std::vector<std::size_t> map_sizes(std::size_t largest = 20'000'000);

/// Distinct keys: random integers, or the shuffled Polish words and then misspellings of them.
std::vector<word> integer_keys();
std::vector<std::string> word_keys();
inline constexpr std::size_t most_words = 4'327'699;

/// A small table is filled many times, always with other keys, so that no branch predictor can
/// learn them.
template <class Key>
class map_workload {
 public:
  static constexpr std::size_t operations = 1'000'000;

  map_workload(const std::vector<Key>& keys, std::size_t size)
      : keys_(keys), size_(size), fills_(std::max<std::size_t>(1, operations / size)) {
    const std::vector<std::uint32_t> order = shuffled_order(std::max(size, operations));
    for (std::size_t at = 0; at < operations; ++at) {
      hits_.push_back(keys[order[at] % size]);
      hit_sum_ += order[at] % size;
    }
    const std::vector<std::uint32_t> within = shuffled_order(size);
    for (std::size_t fill = 0; fill < fills_; ++fill) {
      for (const std::size_t at : std::span{within}.first(std::min(size, operations))) {
        doomed_.push_back(keys[fill * size + at]);
      }
    }
  }

  template <class Map>
  [[nodiscard]] timings measure() const {
    timings result;
    if constexpr (requires(Map map) { map.reserve(1); }) {
      double reserved = 0;
      for (std::size_t fill = 0; fill < fills_; ++fill) {
        Map map;
        reserved += nanoseconds([&] { return map.reserve(size_), insert(map, fill); }, size_);
      }
      result.emplace_back("reserved", reserved / static_cast<double>(fills_ * size_));
    }
    double growing = 0;
    double erasing = 0;
    for (std::size_t fill = 0; fill < fills_; ++fill) {
      Map map;
      growing += nanoseconds([&] { return insert(map, fill); }, size_);
      if (fill == 0) read(map, result);
      const std::size_t count = doomed_.size() / fills_;
      erasing += nanoseconds([&] { return erase(map, {&doomed_[fill * count], count}); }, count);
    }
    result.emplace_back("growing", growing / static_cast<double>(fills_ * size_));
    result.emplace_back("erase", erasing / static_cast<double>(doomed_.size()));
    Map map;
    insert(map, 0);
    result.emplace_back("churn", nanoseconds([&] { return churn(map); }, operations) / operations);
    return result;
  }

 private:
  static double nanoseconds(const std::function<std::size_t()>& work, std::size_t expected) {
    const auto start = std::chrono::steady_clock::now();
    const std::size_t outcome = work();
    const std::chrono::duration<double, std::nano> taken = std::chrono::steady_clock::now() - start;
    require(outcome == expected, "a map's answers");
    return taken.count();
  }

  template <class Map>
  void read(const Map& map, timings& result) const {
    const auto lookups = [&](const char* name, const auto& work, std::size_t expected) {
      result.emplace_back(name, nanoseconds(work, expected) / operations);
    };
    lookups(
        "hit", [&] { return find(map, hits_); }, hit_sum_);
    lookups(
        "miss",
        [&] {
          return find(map, {&keys_[size_], operations});
        },
        0);
    if constexpr (requires(std::span<typename Map::const_iterator> out) {
                    map.find_many(hits_, out);
                  }) {
      lookups(
          "batch", [&] { return find_many(map); }, hit_sum_);
    } else {
      lookups(
          "batch", [&] { return find(map, hits_); }, hit_sum_);
    }
    double passes = 0;
    for (std::size_t pass = 0; pass < fills_; ++pass) {
      passes += nanoseconds([&] { return iterate(map); }, size_ * (size_ - 1) / 2);
    }
    result.emplace_back("iterate", passes / static_cast<double>(fills_ * size_));
  }

  template <class Map>
  [[gnu::noinline]] std::size_t insert(Map& map, std::size_t fill) const {
    word value = 0;
    for (const Key& key : std::span{&keys_[fill * size_], size_}) map.try_emplace(key, value++);
    return map.size();
  }

  template <class Map>
  [[gnu::noinline]] static std::size_t find(const Map& map, std::span<const Key> queries) {
    word sum = 0;
    for (const Key& key : queries) {
      if (const auto found = map.find(key); found != map.end()) sum += found->second;
    }
    return sum;
  }

  template <class Map>
  [[nodiscard, gnu::noinline]] std::size_t find_many(const Map& map) const {
    std::vector<typename Map::const_iterator> found(250);
    word sum = 0;
    for (std::size_t at = 0; at < operations; at += found.size()) {
      map.find_many(std::span{&hits_[at], found.size()}, found);
      for (const auto& each : found) sum += each != map.end() ? each->second : 0;
    }
    return sum;
  }

  template <class Map>
  [[gnu::noinline]] static std::size_t iterate(const Map& map) {
    word sum = 0;
    for (const auto& element : map) sum += element.second;
    return sum;
  }

  template <class Map>
  [[gnu::noinline]] static std::size_t erase(Map& map, std::span<const Key> doomed) {
    std::size_t erased = 0;
    for (const Key& key : doomed) erased += map.erase(key);
    return erased;
  }

  /// Each step erases the oldest key and inserts a new one.
  template <class Map>
  [[gnu::noinline]] std::size_t churn(Map& map) const {
    std::size_t erased = 0;
    const Key* fresh = &keys_[size_];
    for (const Key& oldest : std::span{keys_.data(), operations}) {
      erased += map.erase(oldest);
      map.try_emplace(*fresh++, erased);
    }
    return erased;
  }

  std::span<const Key> keys_;
  std::size_t size_;
  std::size_t fills_;
  std::vector<Key> hits_;
  std::vector<Key> doomed_;
  word hit_sum_ = 0;
};

/// Runs maps in turn on workloads, and prints their times and the ratios between pairs of them.
class map_contest {
 public:
  using pairing = std::pair<std::string, std::string>;
  using entrant = std::pair<std::string, std::function<timings()>>;

  /// The times of the first map are printed in full, and so are the ratios of the first `in_full`
  /// pairings.
  explicit map_contest(std::vector<pairing> pairings, std::size_t in_full = 1);

  /// A pairing whose peer is not among the entrants is passed over.
  void run(std::size_t size, const std::string& kind, const std::vector<entrant>& entrants);
  void print() const;

 private:
  std::vector<pairing> pairings_;
  std::size_t in_full_;
  scoreboard times_;
  std::vector<scoreboard> ratios_;
  /// The workloads that each line of the summary covers.
  std::map<std::string, std::vector<std::string>> groups_;
};

template <class Map, class Key>
map_contest::entrant enter(const std::string& name, const map_workload<Key>& load) {
  return {name, [&load] { return load.template measure<Map>(); }};
}

}  // namespace bench
