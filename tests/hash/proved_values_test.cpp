// Ties pairwise_hash to the function whose bound Coq checks.

#include <hashbound/hash/pairwise_hash.hpp>

#include "hash/proved_values.hpp"

namespace hashbound::test {
namespace {

TEST(ProvedValues, AreThoseOfOneCall) {
  for (const proved_value& line : proved_values()) {
    const pairwise_hash hash{line.source};
    EXPECT_EQ(hash_of_line(hash, line), line.value) << line.kind << ' ' << line.number;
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
