// Ties the hash of new files to the function whose bound Coq checks.

#include <hashbound/perfect/detail/file_hash.hpp>

#include "hash/proved_values.hpp"

namespace hashbound::test {
namespace {

// The last xorshift is a bijection, so the proved value determines the one before it.
TEST(ProvedValues, AreThoseOfNewFilesButForTheLastStep) {
  for (const proved_value& line : proved_values()) {
    const detail::file_hash hash{line.source, detail::hash_role::first, 2};
    const std::uint64_t value = hash_of_line(hash, line);
    EXPECT_EQ(value ^ value >> 22, line.value) << line.kind << ' ' << line.number;
  }
}

}  // namespace
}  // namespace hashbound::test
