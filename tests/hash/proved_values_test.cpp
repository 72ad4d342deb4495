// Ties pairwise_hash to the function whose bound Coq checks. proofs/values.v computes the values
// and describes their file, and `make proofs` computes them again.

#include <fstream>

#include <hashbound/hash/pairwise_hash.hpp>

#include "support/images.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

constexpr std::size_t proved_value_count = 370;

struct proved_value {
  seed source;
  std::string kind;
  /// The integer, or the size of the string.
  std::uint64_t number;
  std::uint64_t value;
};

std::vector<proved_value> proved_values() {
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

std::string proved_string(const proved_value& line) {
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

TEST(ProvedValues, AreThoseOfOneCall) {
  for (const proved_value& line : proved_values()) {
    const pairwise_hash hash{line.source};
    const std::uint64_t value =
        line.kind == "integer" ? hash(line.number) : hash(on_heap(proved_string(line)).bytes);
    EXPECT_EQ(value, line.value) << line.kind << ' ' << line.number;
  }
}

TEST(ProvedValues, AreThoseOfAStream) {
  for (const proved_value& line : proved_values()) {
    if (line.kind == "integer") continue;
    const pairwise_hash hash{line.source};
    const std::string bytes = proved_string(line);
    for (const std::size_t piece : {1U, 100U, 4096U, 5000U, 100'000U}) {
      pairwise_hash::stream stream{hash};
      for (std::size_t at = 0; at < bytes.size(); at += piece) {
        stream.update(std::string_view{bytes}.substr(at, piece));
      }
      EXPECT_EQ(stream.value(), line.value)
          << line.kind << ' ' << line.number << " in pieces of " << piece;
    }
  }
}

}  // namespace
}  // namespace hashbound::test
