// Perfect hash functions and dictionaries take as many bits on structured keys as on random ones.

#include <algorithm>
#include <numeric>
#include <random>
#include <unordered_set>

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
    const std::vector<double> bits = under_each_seed(random_keys, bytes_of);
    usual_ = std::accumulate(bits.begin(), bits.end(), 0.0) / size_seeds;
    for (const double each : bits) by_chance_ = std::max(by_chance_, std::abs(each - usual_));
  }

  template <class Key, class BytesOf>
  void add(const std::string& name, const std::vector<Key>& keys, const BytesOf& bytes_of) {
    for (const double bits : under_each_seed(keys, bytes_of)) note(name, bits);
  }

  /// Builds one function of each shape, each under a seed of its own.
  void add_once_each(const std::vector<everyday_shape>& shapes) {
    const std::vector<double> bits =
        bits_a_key(shapes.size(), [&](std::size_t at, const seed& source) {
          return function_bytes(shapes[at].keys(size_), source);
        });
    for (std::size_t at = 0; at < shapes.size(); ++at) note(shapes[at].name, bits[at]);
  }

  /// Prints what was seen, and returns the greatest distance.
  [[nodiscard]] double report(const std::string& series) const {
    std::cout << series << ": random keys take " << usual_ << " bits, and stray by " << by_chance_
              << "; the farthest of " << builds_ - size_seeds << " builds is on " << where_ << '\n';
    return farthest_;
  }

 private:
  template <class Build>
  std::vector<double> bits_a_key(std::size_t builds, const Build& build) {
    std::vector<double> bits(builds);
    detail::parallel_for(builds, detail::thread_count(0), [&](std::size_t at, unsigned /*worker*/) {
      bits[at] =
          8. * static_cast<double>(build(at, seed{builds_ + at})) / static_cast<double>(size_);
    });
    builds_ += builds;
    return bits;
  }

  template <class Key, class BytesOf>
  std::vector<double> under_each_seed(const std::vector<Key>& keys, const BytesOf& bytes_of) {
    return bits_a_key(
        size_seeds, [&](std::size_t /*at*/, const seed& source) { return bytes_of(keys, source); });
  }

  void note(const std::string& name, double bits) {
    if (std::abs(bits - usual_) <= farthest_) return;
    farthest_ = std::abs(bits - usual_);
    where_ = name;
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
  std::unordered_set<std::string> distinct;
  while (distinct.size() < count) distinct.insert(random_bytes(random, size));
  return {distinct.begin(), distinct.end()};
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
  const auto add_each_offset = [&](std::size_t size, std::size_t width) {
    // The steps are so long that a wider counter changes all its bytes.
    const std::uint64_t stride = width == 2 ? 1 : 0x9e3779b97f4a7c15 >> (80 - 8 * width);
    std::vector<everyday_shape> shapes;
    for (std::size_t offset = 0; offset + width <= size; ++offset) {
      shapes.push_back(counter_shape(size, offset, width, false, stride));
      shapes.push_back(counter_shape(size, offset, width, true, stride));
    }
    watch.add_once_each(shapes);
  };
  for (std::size_t size = 4; size <= 300; ++size) add_each_offset(size, 2);
  // These include both sides of each length at which the hash takes another branch.
  for (const std::size_t size : {4U, 7U, 8U, 16U, 24U, 25U, 32U, 33U, 64U, 255U, 256U, 300U}) {
    for (std::size_t width = 3; width <= 8; ++width) add_each_offset(size, width);
  }
  expect_sizes_within("every offset", count, watch.report("every offset"), 0.1);
}

TEST(Audit, DictionariesOfStructuredKeys) {
  // The length of the keys decides the number of parts, so the random keys have the same.
  for (const auto& [size, limit] : size_limits) {
    double farthest = 0;
    for (const everyday_shape& shape : everyday_shapes()) {
      size_watch watch{random_strings(size, shape.key_at(0).size()), dictionary_bytes};
      watch.add(shape.name, shape.keys(size), dictionary_bytes);
      farthest = std::max(farthest, watch.report("dictionary"));
    }
    expect_sizes_within("dictionary", size, farthest, limit);
  }
}

}  // namespace
}  // namespace hashbound::test
