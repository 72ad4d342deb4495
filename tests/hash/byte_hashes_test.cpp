// What universal_hash and pairwise_hash both do.

#include <concepts>
#include <set>

#include <hashbound/hash/pairwise_hash.hpp>
#include <hashbound/hash/universal_hash.hpp>

#include "hash/hash_model.hpp"
#include "hash/long_hash.hpp"
#include "hash/pairwise_model.hpp"
#include "support/images.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

std::vector<std::size_t> sizes_of_every_path() {
  std::vector<std::size_t> sizes{4095, 4096, 4097, 4223, 4224, 4225, 4351, 4352, 8192, 8193, 70001};
  for (std::size_t size = 0; size <= 800; ++size) sizes.push_back(size);
  return sizes;
}

template <class Hash, class Model>
void expect_as_defined(detail::stream_id stream) {
  std::mt19937_64 random{1};
  for (std::uint64_t number = 0; number < 4; ++number) {
    detail::generator draw{seed{number}, stream};
    const Model model{draw};
    const Hash hash{seed{number}};
    for (const std::size_t size : sizes_of_every_path()) {
      for (const std::string& text : {random_bytes(random, size), std::string(size, '\xff')}) {
        ASSERT_EQ(hash(on_heap(text).bytes), model(text)) << size;
      }
      const std::uint64_t integer = random() >> size % 64;
      ASSERT_EQ(hash(integer), model(integer));
    }
  }
}

TEST(UniversalHash, IsTheFunctionThatWasProved) {
  expect_as_defined<universal_hash, hash_model<model_sizes{}>>(detail::stream_id::first_hash);
}

TEST(PairwiseHash, IsTheFunctionThatWasProved) {
  expect_as_defined<pairwise_hash, pairwise_model<model_sizes{}>>(
      detail::stream_id::first_pairwise_hash);
}

// No number is cut down to 64 bits in silence.
static_assert(std::invocable<pairwise_hash, int> && std::invocable<pairwise_hash, const char*>);
static_assert(!std::invocable<pairwise_hash, float> &&
              !std::invocable<pairwise_hash, const double&>);
static_assert(!std::invocable<pairwise_hash, detail::uint128>);

TEST(PairwiseHash, EveryKernelGivesTheSameValue) {
  std::mt19937_64 random{2};
  const detail::pairwise_key key{seed{1}, detail::stream_id::first_pairwise_hash};
  for (const std::size_t size : sizes_of_every_path()) {
    if (size < detail::long_string_bytes) continue;
    const detail::shared_bytes text = on_heap(random_bytes(random, size + 1));
    const char* unaligned = text.bytes.data() + 1;
    for (const auto& kernel : detail::usable_row_kernels()) {
      ASSERT_EQ(kernel.run().whole(key, unaligned, size), spread_long_string(key, unaligned, size))
          << kernel.name << ", " << size << " bytes";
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

template <class Hash>
void expect_every_bit_to_count() {
  const Hash hash{seed{3}};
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

TEST(UniversalHash, EveryBitAndTheLengthCount) { expect_every_bit_to_count<universal_hash>(); }
TEST(PairwiseHash, EveryBitAndTheLengthCount) { expect_every_bit_to_count<pairwise_hash>(); }

template <class Hash>
void expect_any_cuts_to_agree() {
  std::mt19937_64 random{4};
  const Hash hash{seed{4}};
  const std::string bytes = random_bytes(random, 40000);
  for (const std::size_t longest_piece : {2U, 300U, 5000U, 20000U}) {
    typename Hash::stream stream{hash};
    for (std::size_t done = 0; done < std::min(bytes.size(), 2500 * longest_piece);) {
      const std::string_view piece = std::string_view{bytes}.substr(done, random() % longest_piece);
      stream.update(piece);
      done += piece.size();
      ASSERT_EQ(stream.value(), hash(std::string_view{bytes}.substr(0, done)));
    }
  }
}

TEST(UniversalHash, StreamDoesNotDependOnTheCuts) { expect_any_cuts_to_agree<universal_hash>(); }
TEST(PairwiseHash, StreamDoesNotDependOnTheCuts) { expect_any_cuts_to_agree<pairwise_hash>(); }

}  // namespace
}  // namespace hashbound::test
