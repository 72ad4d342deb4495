#pragma once

// Tests of whether values look random. Each gives a surprise s: an ideal hash strays as far from
// the mean, to that side, with a probability of at most about e^-s.

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace hashbound::test {

/// Keeps the greatest of many surprises, so that one bad seed or one bad bit is not averaged away.
class worst_surprise {
 public:
  /// `surprise` is the greatest of `tests` tests.
  void add(double surprise, const std::string& where, double tests = 1) {
    tests_ += tests;
    if (surprise <= worst_) return;
    worst_ = surprise;
    where_ = where;
  }

  /// What an ideal hash exceeds once in a million times, on either side of any test.
  [[nodiscard]] double limit() const { return std::log(2e6 * tests_); }
  [[nodiscard]] bool looks_random() const { return worst_ <= limit(); }

  friend std::ostream& operator<<(std::ostream& out, const worst_surprise& self) {
    return out << "the worst surprise of " << self.tests_ << " tests is " << self.worst_ << " ("
               << self.where_ << "); chance explains " << self.limit();
  }

 private:
  double tests_ = 0;
  double worst_ = 0;
  std::string where_;
};

/// Of the chi-square statistic, by the tail bounds of Laurent and Massart. A spread that is too
/// even surprises too. There should be eight values or more for each bucket.
template <class Values, class BucketOf>
double bucket_surprise(const Values& values, std::size_t buckets, const BucketOf& bucket_of) {
  std::vector<std::uint32_t> counts(buckets);
  std::uint64_t squares = 0;
  for (const auto& value : values) squares += 2 * counts[bucket_of(value)]++ + 1;
  const auto size = static_cast<double>(values.size());
  const auto freedom = static_cast<double>(buckets - 1);
  const double excess = static_cast<double>(squares * buckets) / size - size - freedom;
  if (excess < 0) return excess * excess / (4 * freedom);
  return std::pow(std::sqrt(freedom + 2 * excess) - std::sqrt(freedom), 2) / 4;
}

/// Of HyperLogLog's estimate of the number of values, with a register for each 16 of them. Their
/// number is a power of two. The low bits pick a register, and zeros(the other bits) is counted.
template <class Zeros>
double sketch_surprise(std::span<const std::uint64_t> values, const Zeros& zeros) {
  std::vector<int> ranks(values.size() / 16);
  for (const std::uint64_t value : values) {
    int& rank = ranks[value % ranks.size()];
    rank = std::max(rank, 1 + zeros(value, std::countr_zero(ranks.size())));
  }
  double sum = 0;
  for (const int rank : ranks) sum += std::ldexp(1, -rank);
  const auto registers = static_cast<double>(ranks.size());
  const double ratio = 0.7213 / (1 + 1.079 / registers) * registers / sum / 16;
  return std::pow(std::log(ratio) / 1.04, 2) * registers / 2;
}

/// Exchanges the rows and the columns of a square of bits.
inline void transpose_bits(std::span<std::uint64_t, 64> rows) {
  std::uint64_t mask = 0xffffffff;
  for (unsigned width = 32; width > 0; width /= 2, mask ^= mask << width) {
    for (unsigned row = 0; row < 64; ++row) {
      if ((row & width) != 0) continue;
      const std::uint64_t crossing = (rows[row] >> width ^ rows[row + width]) & mask;
      rows[row] ^= crossing << width;
      rows[row + width] ^= crossing;
    }
  }
}

/// By Hoeffding's bound, of the least fair of the 64 bits of `changes` (avalanche), and of the 2016
/// xors of two of them (bit independence). Their number is a multiple of 64.
inline std::array<double, 2> change_surprises(std::vector<std::uint64_t> changes) {
  for (std::size_t at = 0; at < changes.size(); at += 64) {
    transpose_bits(std::span<std::uint64_t, 64>{&changes[at], 64});
  }
  const auto size = static_cast<double>(changes.size());
  std::array<double, 2> worst{};
  for (std::size_t bit = 0; bit < 64; ++bit) {
    for (std::size_t other = bit; other < 64; ++other) {
      int ones = 0;
      for (std::size_t at = 0; at < changes.size(); at += 64) {
        ones += std::popcount(changes[at + bit] ^ (other == bit ? 0 : changes[at + other]));
      }
      double& own = worst[other == bit ? 0 : 1];
      own = std::max(own, 2 * (ones - size / 2) * (ones - size / 2) / size);
    }
  }
  return worst;
}

}  // namespace hashbound::test
