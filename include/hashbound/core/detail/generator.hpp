#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/seed.hpp>

namespace hashbound::detail {

/// Each use of a seed reads a stream of its own, so the uses are independent. All containers
/// count as one use.
/// Stored files and reproducible runs depend on these numbers.
enum class stream_id : std::uint64_t {
  first_hash = 0,
  second_hash = 1,
  carter_wegman = 2,
  multiply_shift = 3,
  k_independent_hash = 4,
  tabulation_hash = 5,
  value_hash = 6,
  container = 7,
  multiset_first = 8,
  multiset_second = 9,
  multiset_points = 10,
  vector_hash = 11,
  rolling_hash = 12,
  search = 13,
  tree = 14,
  prime = 15,
  big_integer_hash = 16,
  identity = 17,
  wildcard = 18,
  product = 19,
  projection = 20,
  pair_sample = 21,
  neighbours = 22,
  grid = 23,
  shard = 24,
  first_pairwise_hash = 25,
  second_pairwise_hash = 26,
  pairwise_shard = 27,
  last_resort = 28,
  key_fingerprint = 29,
  tree_hash = 30,
  grid_hash = 31,
  diff_ids = 32,
  rotation = 33,
  neighbour_trial = 34,
  dither = 35,
};

/// Expands a seed into uniform words: the ChaCha20 key stream, with the seed as the key, a 64-bit
/// block counter and the stream as the 64-bit nonce.
class generator {
 public:
  generator(const seed& source, stream_id stream) noexcept {
    for (std::size_t i = 0; i < 4; ++i) set_input(4 + 2 * i, source.words()[i]);
    set_input(14, static_cast<std::uint64_t>(stream));
  }

  std::uint64_t operator()() noexcept {
    if (used_ == block_.size()) next_block();
    const std::uint64_t word = block_[used_] | std::uint64_t{block_[used_ + 1]} << 32;
    used_ += 2;
    return word;
  }

  /// Two words, the low one first.
  uint128 wide() noexcept {
    const std::uint64_t low = (*this)();
    return join_halves((*this)(), low);
  }

 private:
  using state = std::array<std::uint32_t, 16>;

  void set_input(std::size_t at, std::uint64_t word) noexcept {
    input_[at] = static_cast<std::uint32_t>(word);
    input_[at + 1] = static_cast<std::uint32_t>(word >> 32);
  }

  static void quarter_round(std::uint32_t& a, std::uint32_t& b, std::uint32_t& c,
                            std::uint32_t& d) noexcept {
    d = std::rotl(d ^ (a += b), 16);
    b = std::rotl(b ^ (c += d), 12);
    d = std::rotl(d ^ (a += b), 8);
    b = std::rotl(b ^ (c += d), 7);
  }

  void next_block() noexcept {
    set_input(12, blocks_made_++);
    state x = input_;
    for (int double_round = 0; double_round < 10; ++double_round) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i) quarter_round(x[i], x[4 + i], x[8 + i], x[12 + i]);
#pragma GCC unroll 4
      for (std::size_t i = 0; i < 4; ++i) {
        quarter_round(x[i], x[4 + (i + 1) % 4], x[8 + (i + 2) % 4], x[12 + (i + 3) % 4]);
      }
    }
    for (std::size_t i = 0; i < x.size(); ++i) block_[i] = x[i] + input_[i];
    used_ = 0;
  }

  state input_{0x61707865, 0x3320646e, 0x79622d32, 0x6b206574};  // "expand 32-byte k"
  state block_{};
  std::size_t used_ = block_.size();
  std::uint64_t blocks_made_ = 0;
};

inline seed draw_seed(generator& draw) noexcept { return seed{{draw(), draw(), draw(), draw()}}; }

/// Stands in for seed::random() where seeds are needed often: only a thread's first call asks the
/// system.
inline seed quick_random_seed() {
  thread_local generator draw{seed::random(), stream_id::container};
  return draw_seed(draw);
}

}  // namespace hashbound::detail
