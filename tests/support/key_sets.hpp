#pragma once

// Sets of distinct keys, of the shapes on which weak hashes fail.

#include <bit>
#include <cstdint>
#include <string>
#include <vector>

namespace hashbound::test {

/// Consecutive; 0, 100, 200, ...; only high bits; powers of two and their sums; scattered.
inline std::vector<std::vector<std::uint64_t>> integer_sets(std::size_t size) {
  std::vector<std::vector<std::uint64_t>> sets(5);
  for (std::uint64_t at = 0; at < size; ++at) {
    sets[0].push_back(at);
    sets[1].push_back(100 * at);
    sets[2].push_back(at << 42);
    sets[3].push_back(at < 64 ? std::uint64_t{1} << at : std::rotl(4 * at + 3, 20));
    sets[4].push_back((at * at * 0x9e3779b97f4a7c15 << 24) + at);
  }
  return sets;
}

/// Decimal; with a long common prefix.
inline std::vector<std::vector<std::string>> string_sets(std::size_t size) {
  std::vector<std::vector<std::string>> sets(2);
  const std::string prefix(size <= 10000 ? 300 : 30, '/');
  for (std::size_t at = 0; at < size; ++at) {
    sets[0].push_back(std::to_string(at));
    sets[1].push_back(prefix + std::to_string(100 * at));
  }
  return sets;
}

}  // namespace hashbound::test
