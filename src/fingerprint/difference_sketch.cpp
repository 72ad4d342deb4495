#include "fingerprint/difference_sketch.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include <hashbound/core/detail/bits.hpp>

namespace hashbound::detail {
namespace {

/// What an id adds to its cells, and where they are.
struct entry {
  entry(std::uint64_t id, const difference_sketch::layout& shape) noexcept {
    const uint128 product = multiply_wide(id ^ shape.salt, 0x9e3779b97f4a7c15);
    const std::uint64_t mix = high_half(product) ^ low_half(product);
    const auto zeros = static_cast<std::size_t>(std::countl_zero(id | 1));
    const std::size_t start = 3 * shape.width * std::min(zeros, shape.levels - 1);
    const auto place = [&](std::size_t third, std::uint64_t multiplier) {
      return start + third * shape.width + multiply_high(mix * multiplier, shape.width);
    };
    words = {1, id & low_bits(32), id >> 32, mix};
    places = {place(0, 1), place(1, 0xbf58476d1ce4e5b9), place(2, 0x94d049bb133111eb)};
  }

  std::array<std::uint64_t, 4> words{};
  std::array<std::size_t, 3> places{};
};

}  // namespace

void difference_sketch::add(std::span<const std::uint64_t> ids) noexcept {
  using pair = std::uint64_t __attribute__((vector_size(16)));
  const layout shape = shape_;
  char* const cells = reinterpret_cast<char*>(cells_.data());
  for (const std::uint64_t id : ids) {
    if (id > shape.highest_id) continue;
    const entry own{id, shape};
    const pair front{own.words[0], own.words[1]};
    const pair back{own.words[2], own.words[3]};
    for (const std::size_t at : own.places) {
      char* const target = cells + at * sizeof(cell);
      store(target, load<pair>(target) + front);
      store(target + sizeof(pair), load<pair>(target + sizeof(pair)) + back);
    }
  }
}

difference_sketch::layout difference_sketch::layout_for(std::uint64_t wanted, double estimate,
                                                        unsigned attempt) noexcept {
  const double sample = std::ldexp(0.75 * std::min(static_cast<double>(wanted), estimate) + 512,
                                   static_cast<int>(attempt));
  layout shape{.width = static_cast<std::size_t>(0.6 * sample), .levels = 1, .salt = attempt};
  if (sample < estimate) shape.highest_id = static_cast<std::uint64_t>(sample / estimate * 0x1p64);
  return shape;
}

difference_sketch::outcome difference_sketch::subtract(const difference_sketch& other) && {
  for (std::size_t at = 0; at < cells_.size(); ++at) {
    for (std::size_t word = 0; word < 4; ++word) cells_[at][word] -= other.cells_[at][word];
  }
  outcome result{{}, true, 0, estimate_squares()};
  for (std::size_t level = shape_.levels; level-- != 0;) {
    const auto sparser = static_cast<double>(result.found.size());
    if (peel(level, result.found) || !result.complete) continue;
    result.complete = false;
    result.estimate = std::ldexp(sparser, static_cast<int>(level) + 1);
  }
  const double sampled_share = (static_cast<double>(shape_.highest_id) + 1) * 0x1p-64;
  result.estimate =
      std::max(result.estimate, static_cast<double>(result.found.size()) / sampled_share);
  result.complete = result.complete && shape_.highest_id == ~std::uint64_t{0};
  return result;
}

/// Each id falls into a random cell of each third, which adds the square of its surplus to the
/// scatter of that third's counts.
double difference_sketch::estimate_squares() const noexcept {
  const auto level = std::span{cells_}.first(3 * shape_.width);
  const auto count_of = [](const cell& each) {
    return static_cast<double>(static_cast<std::int64_t>(each[0]));
  };
  double mean = 0;
  for (const cell& each : level) mean += count_of(each) / static_cast<double>(level.size());
  double scatter = 0;
  for (const cell& each : level) scatter += std::pow(count_of(each) - mean, 2);
  return scatter / 3;
}

bool difference_sketch::peel(std::size_t level, std::vector<difference>& found) {
  const std::size_t size = 3 * shape_.width;
  std::vector<std::size_t> waiting(size);
  std::iota(waiting.begin(), waiting.end(), level * size);
  // Each true find empties a cell for good. The limit ends a run of false ones.
  for (const std::size_t limit = found.size() + size; !waiting.empty() && found.size() < limit;) {
    const cell held = cells_[waiting.back()];
    waiting.pop_back();
    if (held[0] == 0) continue;
    const bool negative = held[0] >> 63 != 0;
    const auto share = [&](std::size_t word) {
      return negative ? (0 - held[word]) / (0 - held[0]) : held[word] / held[0];
    };
    const std::uint64_t id = share(2) << 32 | share(1);
    entry alone{id, shape_};
    for (std::uint64_t& word : alone.words) word *= held[0];
    if (alone.words != held) continue;
    found.push_back({id, static_cast<std::int64_t>(held[0])});
    for (const std::size_t at : alone.places) {
      for (std::size_t word = 0; word < 4; ++word) cells_[at][word] -= held[word];
      waiting.push_back(at);
    }
  }
  return std::ranges::all_of(std::span{cells_}.subspan(level * size, size),
                             [](const cell& left) { return left == cell{}; });
}

}  // namespace hashbound::detail
