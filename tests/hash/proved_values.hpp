#pragma once

// Reads the values of the function whose bound Coq checks. proofs/values.v computes them and
// describes their file, and `make proofs` computes them again.

#include <array>
#include <fstream>

#include <hashbound/core/seed.hpp>

#include "support/images.hpp"
#include "support/support.hpp"

namespace hashbound::test {

inline constexpr std::size_t proved_value_count = 370;

struct proved_value {
  seed source;
  std::string kind;
  /// The integer, or the size of the string.
  std::uint64_t number;
  std::uint64_t value;
};

inline std::vector<proved_value> proved_values() {
  std::ifstream file{data_file("../../proofs/values.txt")};
  std::vector<proved_value> values;
  std::array<std::uint64_t, 4> words{};
  for (std::string kind; file >> kind;) {
    if (kind == "seed") {
      for (std::uint64_t& word : words) file >> word;
    } else {
      proved_value line{seed{words}, kind, 0, 0};
      if (file >> line.number >> line.value) values.push_back(line);
    }
  }
  EXPECT_EQ(values.size(), proved_value_count) << "proofs/values.txt is missing or damaged";
  return values;
}

inline std::string proved_string(const proved_value& line) {
  std::string bytes(line.number, '\xff');
  if (line.kind == "ones") return bytes;
  EXPECT_EQ(line.kind, "mixed");
  std::uint64_t state = line.number;
  for (char& byte : bytes) {
    byte = static_cast<char>(state % 256);
    state = (75 * state + 74) % 65537;
  }
  return bytes;
}

template <class Hash>
std::uint64_t hash_of_line(const Hash& hash, const proved_value& line) {
  return line.kind == "integer" ? hash(line.number) : hash(on_heap(proved_string(line)).bytes);
}

}  // namespace hashbound::test
