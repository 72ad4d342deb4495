#pragma once

// Judges every bit of a hash such as hash<T>. The unit tests take a sample, and the audit far more.

#include <algorithm>
#include <cstring>
#include <random>
#include <string>

#include <hashbound/hash/hash.hpp>
#include <hashbound/hash/pairwise_hash.hpp>

#include "hash/key_shapes.hpp"
#include "hash/surprise.hpp"

namespace hashbound::test {

/// A hash with a sound bound for its top bits, which the tests below must refuse: two random
/// multiplications, with the bytes swapped between them.
template <class T>
class two_multiplications {
 public:
  explicit two_multiplications(const seed& source) : digests_(source) {
    detail::generator draw{source, detail::stream_id::container};
    for (std::uint64_t& multiplier : multipliers_) multiplier = draw() | 1;
  }

  std::uint64_t operator()(const T& key) const {
    const std::uint64_t digest = detail::hash_access::digest(digests_, key);
    return __builtin_bswap64(digest * multipliers_[0]) * multipliers_[1];
  }

 private:
  hash<T> digests_;
  std::array<std::uint64_t, 2> multipliers_{};
};

/// pairwise_hash for any key. The digest of a key of one word is that word.
template <class T>
class pairwise_of {
 public:
  explicit pairwise_of(const seed& source) : digests_(source), function_(source) {}

  std::uint64_t operator()(const T& key) const {
    if constexpr (std::is_convertible_v<T, std::string_view>) {
      return function_(key);
    } else {
      return function_(detail::hash_access::digest(digests_, key));
    }
  }

 private:
  hash<T> digests_;
  pairwise_hash function_;
};

/// How the values of whole sets of keys spread, under each seed alone.
template <template <class> class Hash>
struct spread_quality {
  spread_quality(unsigned bits, unsigned step, std::uint64_t seeds) {
    std::uint64_t number = 0;
    for_each_key_shape(bits, step, [&]<class Key>(const key_shape<Key>& shape) {
      std::vector<std::uint64_t> values(shape.keys.size());
      for (std::uint64_t round = 0; round < seeds; ++round) {
        std::ranges::transform(shape.keys, values.begin(), Hash<Key>{seed{++number}});
        judge(values, shape.name + ", seed " + std::to_string(number));
      }
    });
  }

  worst_surprise slices;
  worst_surprise remainders;
  worst_surprise sketches;

 private:
  void judge(std::vector<std::uint64_t>& values, const std::string& where) {
    using word = std::uint64_t;
    const std::size_t buckets = values.size() / 8;
    for (int shift = 0; shift < 64; shift += 4) {
      const auto slice = [=](word value) { return std::rotr(value, shift) & (buckets - 1); };
      slices.add(bucket_surprise(values, buckets, slice), where);
    }
    for (const word modulus : {buckets - 1, buckets / 4 * 3, word{100}}) {
      const auto remainder = [=](word value) { return value % modulus; };
      remainders.add(bucket_surprise(values, modulus, remainder), where);
    }
    const auto leading = [](word value, int /*used*/) { return std::countl_zero(value); };
    const auto trailing = [](word value, int used) { return std::countr_zero(value >> used); };
    sketches.add(sketch_surprise(values, leading), where);
    sketches.add(sketch_surprise(values, trailing), where);
    // The top bits pick the register, and the zeros below them are counted.
    for (word& value : values) value = std::rotl(value, std::countr_zero(values.size() / 16));
    sketches.add(sketch_surprise(values, leading), where);
  }
};

/// Which bits of the value change when one bit of the key does, under each seed alone.
template <template <class> class Hash>
class change_quality {
 public:
  /// Tries every `step`th bit from the last, on `samples` keys: a power of two from 128 on.
  change_quality(std::size_t samples, std::size_t step) : samples_(samples), step_(step) {}

  void judge_text(std::size_t size) {
    judge<std::string_view>(std::to_string(size) + " bytes", size, [](auto text) { return text; });
  }

  void judge_numbers_and_tuples() {
    using detail::load;
    const auto judge_as = [this]<class Key>(const char* name, Key /*example*/) {
      this->judge<Key>(name, sizeof(Key), [](auto bytes) { return load<Key>(bytes.data()); });
    };
    judge_as("16 bits", std::int16_t{});
    judge_as("32 bits", std::int32_t{});
    judge_as("64 bits", std::uint64_t{});
    judge_as("128 bits", detail::uint128{});
    // With the lowest bit set none is a zero, and two zeros would rightly agree.
    judge<double>("doubles", 7, [](std::string_view bytes) {
      std::uint64_t bits = 1;
      std::memcpy(reinterpret_cast<char*>(&bits) + 1, bytes.data(), 7);
      return std::bit_cast<double>(bits);
    });
    using record = std::tuple<int, std::string_view, std::uint64_t>;
    judge<record>("tuples", 15, [](std::string_view bytes) {
      return record{load<int>(bytes.data()), bytes.substr(4, 3), load<std::uint64_t>(&bytes[7])};
    });
  }

  worst_surprise avalanche;
  worst_surprise independence;

 private:
  /// The keys count up in their first bytes, which keeps the pairs apart. The other bytes are all
  /// zero, or all random.
  template <class Key, class KeyOf>
  void judge(const std::string& name, std::size_t size, const KeyOf& key_of) {
    std::vector<std::uint64_t> changes(size > 2 ? samples_
                                                : std::min(samples_, 128UL << 8 * (size - 1)));
    const std::size_t counted = std::bit_width(changes.size()) / 8 + 1;
    for (const bool sparse : {true, false}) {
      const Hash<Key> function{seed{++number_}};
      std::mt19937_64 random{number_};
      std::string bytes(size + 8, '\0');
      const std::string_view view{bytes.data(), size};
      for (std::size_t after = 0; after < 8 * size; after += step_) {
        const std::size_t bit = 8 * size - 1 - after;
        const std::uint64_t below = detail::low_bits(bit < 32 ? static_cast<unsigned>(bit) : 32);
        for (std::uint64_t at = 0; at < changes.size(); ++at) {
          for (std::size_t from = 0; from < size; from += 8) {
            detail::store<std::uint64_t>(&bytes[from], sparse ? 0 : random());
          }
          const std::uint64_t counter = (at & below) | (at & ~below) << 1;  // It skips `bit`.
          std::memcpy(bytes.data(), &counter, counted);
          const std::uint64_t before = function(key_of(view));
          bytes[bit / 8] = static_cast<char>(bytes[bit / 8] ^ 1 << bit % 8);
          changes[at] = before ^ function(key_of(view));
        }
        const auto [of_one, of_two] = change_surprises(changes);
        const std::string where =
            name + ", bit " + std::to_string(bit) + ", seed " + std::to_string(number_);
        avalanche.add(of_one, where, 64);
        independence.add(of_two, where, 2016);
      }
    }
  }

  std::size_t samples_;
  std::size_t step_;
  std::uint64_t number_ = 0;
};

}  // namespace hashbound::test
