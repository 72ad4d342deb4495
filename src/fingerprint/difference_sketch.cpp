#include "fingerprint/difference_sketch.hpp"

#include <cmath>
#include <numeric>
#include <span>

namespace hashbound::detail {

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
  outcome result{{}, true, 0};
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
    cell alone = cell_of(id);
    for (std::uint64_t& word : alone) word *= held[0];
    if (alone != held) continue;
    found.push_back({id, static_cast<std::int64_t>(held[0])});
    for (const std::size_t at : places_of(id)) {
      for (std::size_t word = 0; word < 4; ++word) cells_[at][word] -= held[word];
      waiting.push_back(at);
    }
  }
  return std::ranges::all_of(std::span{cells_}.subspan(level * size, size),
                             [](const cell& left) { return left == cell{}; });
}

}  // namespace hashbound::detail
