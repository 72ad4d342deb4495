// Perfect hash functions and dictionaries take as many bits on structured keys as on random ones.

#include <algorithm>
#include <numeric>
#include <random>

#include <hashbound/dictionary/dictionary_builder.hpp>
#include <hashbound/perfect/perfect_hash.hpp>

#include "audit/sweep.hpp"
#include "core/parallel.hpp"
#include "hash/key_shapes.hpp"
#include "support/everyday_keys.hpp"
#include "support/key_sets.hpp"
#include "support/support.hpp"

namespace hashbound::test {
namespace {

constexpr std::size_t size_seeds = 200;

template <class Key>
std::size_t function_bytes(const std::vector<Key>& keys, const seed& source) {
  return perfect_hash::build(keys, {.seed = source, .threads = 1}).size_in_bytes();
}

/// Without its keys.
std::size_t dictionary_bytes(const std::vector<std::string>& keys, const seed& source) {
  const temporary_folder folder;
  dictionary_builder builder{folder / "d", {.seed = source, .threads = 1}};
  for (const std::string& text : keys) builder.add(text, "");
  builder.finish();
  return file_size(folder / "d") - keys.size() * keys.front().size();
}

/// Keeps the greatest distance, under any one seed, from the mean size for random keys.
class size_watch {
 public:
  template <class Key, class BytesOf>
  size_watch(const std::vector<Key>& random_keys, const BytesOf& bytes_of)
      : size_(random_keys.size()) {
    const std::vector<double> bits = bits_a_key(random_keys, bytes_of, size_seeds);
    usual_ = std::accumulate(bits.begin(), bits.end(), 0.0) / size_seeds;
    for (const double each : bits) by_chance_ = std::max(by_chance_, std::abs(each - usual_));
  }

  template <class Key, class BytesOf>
  void add(const std::string& name, const std::vector<Key>& keys, const BytesOf& bytes_of,
           std::size_t seeds = size_seeds) {
    for (const double bits : bits_a_key(keys, bytes_of, seeds)) {
      if (std::abs(bits - usual_) <= farthest_) continue;
      farthest_ = std::abs(bits - usual_);
      where_ = name;
    }
  }

  /// Prints what was seen, and returns the greatest distance.
  [[nodiscard]] double report(const std::string& series) const {
    std::cout << series << ": random keys take " << usual_ << " bits, and stray by " << by_chance_
              << "; the farthest of " << builds_ - size_seeds << " builds is on " << where_ << '\n';
    return farthest_;
  }

 private:
  template <class Key, class BytesOf>
  std::vector<double> bits_a_key(const std::vector<Key>& keys, const BytesOf& bytes_of,
                                 std::size_t seeds) {
    std::vector<double> bits(seeds);
    detail::parallel_for(seeds, detail::thread_count(0), [&](std::size_t at, unsigned /*worker*/) {
      bits[at] =
          8. * static_cast<double>(bytes_of(keys, seed{builds_ + at})) / static_cast<double>(size_);
    });
    builds_ += seeds;
    return bits;
  }

  std::size_t size_;
  std::uint64_t builds_ = 0;
  double usual_ = 0;
  double by_chance_ = 0;
  double farthest_ = 0;
  std::string where_;
};

void expect_sizes_within(const std::string& series, std::size_t size, double farthest,
                         double limit) {
  sweep{"Bits a key from the size for random keys", "keys"}.at_most(
      series, static_cast<double>(size), farthest, limit);
}

std::vector<std::string> random_strings(std::size_t count, std::size_t size) {
  std::mt19937_64 random{count};
  return everyday_shape{"", [&](std::uint64_t) { return random_bytes(random, size); }}.keys(count);
}

constexpr std::array<std::pair<std::size_t, double>, 2> size_limits{
    {{65536, 0.1}, {1'000'000, 0.02}}};

TEST(Audit, PerfectHashesOfStructuredKeys) {
  for (const auto& [size, limit] : size_limits) {
    size_watch watch{random_strings(size, 16), function_bytes<std::string>};
    for (const everyday_shape& shape : everyday_shapes()) {
      watch.add(shape.name, shape.keys(size), function_bytes<std::string>);
    }
    for (const auto& keys : integer_sets(size))
      watch.add("integers", keys, function_bytes<std::uint64_t>);
    if (size == 65536) {
      for (const word_shape& shape : word_shapes(16, 4)) {
        watch.add(shape.name, shape.keys, function_bytes<std::uint64_t>);
      }
    }
    expect_sizes_within("perfect hash", size, watch.report("perfect hash"), limit);
  }
}

TEST(Audit, PerfectHashesOfCountersAtEveryOffset) {
  constexpr std::size_t count = 65536;
  size_watch watch{random_strings(count, 16), function_bytes<std::string>};
  for (const std::size_t size :
       {4U, 7U, 8U, 12U, 16U, 17U, 24U, 25U, 32U, 33U, 64U, 255U, 256U, 300U}) {
    for (std::size_t offset = 0; offset + 2 <= size; ++offset) {
      for (const bool big_endian : {false, true}) {
        const everyday_shape shape = counter_shape(size, offset, 2, big_endian);
        watch.add(shape.name, shape.keys(count), function_bytes<std::string>, 4);
      }
    }
  }
  expect_sizes_within("every offset", count, watch.report("every offset"), 0.1);
}

TEST(Audit, DictionariesOfStructuredKeys) {
  // The length of the keys decides the number of parts, so the random keys have the same.
  for (const auto& [size, limit] : size_limits) {
    const std::vector<everyday_shape> shapes = everyday_shapes();
    double farthest = 0;
    for (const everyday_shape& shape : std::span{shapes}.first(size == 65536 ? shapes.size() : 2)) {
      size_watch watch{random_strings(size, shape.key_at(0).size()), dictionary_bytes};
      watch.add(shape.name, shape.keys(size), dictionary_bytes);
      farthest = std::max(farthest, watch.report("dictionary"));
    }
    expect_sizes_within("dictionary", size, farthest, limit);
  }
}

}  // namespace
}  // namespace hashbound::test
