#include "map_workload.hpp"

#include <cmath>
#include <iostream>

namespace bench {

std::vector<std::size_t> map_sizes(std::size_t largest) {
  std::vector<std::size_t> sizes;
  for (int step = 0; sizes.empty() || sizes.back() < largest; ++step) {
    const auto size = static_cast<std::size_t>(std::lround(1000 * std::pow(20'000, step / 8.0)));
    sizes.push_back(std::min(size, largest));
  }
  return sizes;
}

std::vector<word> integer_keys() {
  std::vector<word> keys(map_sizes().back() + map_workload<word>::operations);
  for (std::size_t at = 0; at < keys.size(); ++at) keys[at] = nth_integer(at);
  return keys;
}

std::vector<std::string> word_keys() {
  const strings words = polish_words();
  require(words.size() >= most_words, "the size of the word list");
  std::vector<std::string> keys;
  for (const std::uint32_t at : shuffled_order(words.size())) keys.emplace_back(words[at]);
  for (std::size_t at = 0; at < map_workload<std::string>::operations; ++at) {
    keys.push_back(keys[at] + '#');
  }
  return keys;
}

map_contest::map_contest(std::vector<pairing> pairings, std::size_t in_full)
    : pairings_(std::move(pairings)), in_full_(in_full), times_(pairings_.front().first + ", ns") {
  for (const auto& [ours, peer] : pairings_)
    ratios_.emplace_back(std::string{ours}.append(" / ").append(peer));
}

void map_contest::run(std::size_t size, const std::string& kind,
                      const std::vector<entrant>& entrants) {
  // Larger tables outgrow the cache, and then the wait for memory decides.
  constexpr std::size_t largest_small = 141'421;
  const std::string workload = std::to_string(size) + ' ' + kind;
  groups_["every cell"].push_back(workload);
  groups_[kind + " of all sizes"].push_back(workload);
  if (size <= largest_small)
    groups_[kind + " up to " + std::to_string(largest_small)].push_back(workload);
  for (int round = 0; round < rounds; ++round) {
    std::map<std::string, timings> results;
    for (const auto& [name, measure] : entrants) results[name] = measure();
    for (const auto& [operation, time] : results.at(pairings_.front().first)) {
      times_.record(workload, operation, time);
    }
    for (std::size_t pair = 0; pair < pairings_.size(); ++pair) {
      if (!results.contains(pairings_[pair].second)) continue;
      const timings& ours = results.at(pairings_[pair].first);
      const timings& peer = results.at(pairings_[pair].second);
      for (std::size_t at = 0; at < ours.size(); ++at) {
        ratios_[pair].record(workload, ours[at].first, ours[at].second / peer.at(at).second);
      }
    }
  }
}

void map_contest::print() const {
  times_.print();
  for (std::size_t pair = 0; pair < in_full_; ++pair) ratios_[pair].print();
  std::vector<std::string> operations{"reserved", "growing", "hit", "miss", "erase", "churn"};
  const auto summarise = [&](const std::string& remark) {
    for (const scoreboard& ratios : ratios_) {
      for (const auto& [group, workloads] : groups_)
        ratios.print_summary(group + remark, workloads, operations);
    }
  };
  summarise(", without iteration");
  std::cout << '\n';
  operations.emplace_back("iterate");
  summarise(", with iteration");
}

}  // namespace bench
