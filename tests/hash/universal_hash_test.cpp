#include <hashbound/hash/universal_hash.hpp>

#include <set>

#include "hash/hash_model.hpp"
#include "hash/long_hash.hpp"
#include "support/images.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

std::vector<std::size_t> sizes_of_every_path() {
  std::vector<std::size_t> sizes{4095, 4096, 4097, 4351, 4352, 8192, 8193, 70001};
  for (std::size_t size = 0; size <= 800; ++size) sizes.push_back(size);
  return sizes;
}

TEST(UniversalHash, IsTheFunctionThatWasProved) {
  std::mt19937_64 random{1};
  for (std::uint64_t number = 0; number < 4; ++number) {
    detail::generator draw{seed{number}, detail::stream_id::first_hash};
    const hash_model<64> model{draw};
    const universal_hash hash{seed{number}};
    for (const std::size_t size : sizes_of_every_path()) {
      for (const std::string& text : {random_bytes(random, size), std::string(size, '\xff')}) {
        ASSERT_EQ(hash(on_heap(text).bytes), model(text)) << size;
      }
      const std::uint64_t integer = random() >> size % 64;
      ASSERT_EQ(hash(integer), model(integer));
    }
  }
}

TEST(UniversalHash, EveryKernelGivesTheSameValue) {
  std::mt19937_64 random{2};
  const detail::hash_key key{seed{1}, detail::stream_id::first_hash};
  const std::string bytes = random_bytes(random, 20000);
  for (const auto& kernel : detail::usable_row_kernels()) {
    for (std::size_t rows = 1; rows < 70; ++rows) {
      const char* unaligned = &bytes[rows];
      const std::size_t size = rows * detail::row_bytes;
      ASSERT_TRUE(kernel.run().rows(key, 1, unaligned, size) ==
                  absorb_rows(key, 1, unaligned, size))
          << kernel.name << ", " << rows << " rows";
    }
  }
}

TEST(UniversalHash, ReducesAtTheEdgesOfTheField) {
  using detail::uint128;
  constexpr uint128 modulus = detail::mersenne_127;
  constexpr uint128 largest = (uint128{1} << 126) - 1;
  EXPECT_TRUE(detail::horner_step(modulus - 1, largest, largest) == 0);
  EXPECT_TRUE(detail::horner_step(modulus - 1, 1, 1) == 0);
  EXPECT_TRUE(detail::horner_step(modulus - 1, largest, largest - 1) == modulus - 1);
  EXPECT_TRUE(detail::horner_step(uint128{1} << 126, 2, 0) == 1);
}

TEST(UniversalHash, EveryBitAndTheLengthCount) {
  const universal_hash hash{seed{3}};
  std::set<std::uint64_t> values;
  std::size_t count = 0;
  for (std::size_t size = 0; size <= 300; ++size) {
    std::string text(size, '\0');
    values.insert(hash(text));
    for (char& byte : text) {
      byte = static_cast<char>(1 << ++count % 8);
      values.insert(hash(text));
      byte = 0;
    }
  }
  EXPECT_EQ(values.size(), count + 301);
}

TEST(UniversalHash, StreamDoesNotDependOnTheCuts) {
  std::mt19937_64 random{4};
  const universal_hash hash{seed{4}};
  const std::string bytes = random_bytes(random, 40000);
  for (const std::size_t longest_piece : {2U, 300U, 5000U, 20000U}) {
    universal_hash::stream stream{hash};
    for (std::size_t done = 0; done < std::min(bytes.size(), 2500 * longest_piece);) {
      const std::string_view piece = std::string_view{bytes}.substr(done, random() % longest_piece);
      stream.update(piece);
      done += piece.size();
      ASSERT_EQ(stream.value(), hash(std::string_view{bytes}.substr(0, done)));
    }
  }
}

}  // namespace
}  // namespace hashbound::test
