#include "geometry/partition.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "geometry/code_kernels.hpp"
#include "geometry/points.hpp"

namespace hashbound::detail {
namespace {

std::vector<float> mean_of(std::span<const float* const> vectors, std::size_t width) {
  std::vector<float> mean(width);
  for (const float* vector : vectors)
    std::transform(vector, vector + width, mean.begin(), mean.begin(), std::plus{});
  for (float& sum : mean) sum /= static_cast<float>(vectors.size());
  return mean;
}

/// A mean in which vectors that lie further out than most count less, so that it stays among the
/// others. Each round starts from the last one's result.
std::vector<float> centre_of(std::span<const float* const> vectors, std::size_t width) {
  std::vector<float> centre = mean_of(vectors, width);
  std::vector<float> squares(vectors.size());
  for (int round = 0; round < 4; ++round) {
    for (std::size_t at = 0; at < vectors.size(); ++at)
      squares[at] = best_code_kernels().squared_distance(vectors[at], centre.data(), width);
    std::vector<float> ranked = squares;
    std::ranges::nth_element(ranked, ranked.begin() + std::ssize(ranked) / 4);
    const float usual = 2 * ranked[ranked.size() / 4] + 0x1p-100F;
    if (std::ranges::max(squares) <= usual) break;
    std::ranges::fill(centre, 0);
    float total = 0;
    for (std::size_t at = 0; at < vectors.size(); ++at) {
      const float weight = usual / std::max(squares[at], usual);
      for (std::size_t axis = 0; axis < width; ++axis) centre[axis] += weight * vectors[at][axis];
      total += weight;
    }
    for (float& sum : centre) sum /= total;
  }
  return centre;
}

/// The plane halfway between two means.
struct plane {
  plane(std::vector<float> first, std::vector<float> second) : direction(std::move(second)) {
    for (std::size_t at = 0; at < first.size(); ++at) {
      direction[at] -= first[at];
      first[at] += direction[at] / 2;
    }
    threshold = side_of(first.data());
  }

  [[nodiscard]] float side_of(const float* vector) const {
    return best_code_kernels().dot(vector, direction.data(), direction.size());
  }

  std::vector<float> direction;
  float threshold = 0;
};

/// Lloyd's algorithm on some of the vectors.
plane plane_through(std::span<const float*> vectors, std::size_t width) {
  const auto places = spread_sample(vectors.size(), 256);
  const float* first = vectors[places[0]];
  const float* second = vectors[places[places.size() / 2]];
  plane found{{first, first + width}, {second, second + width}};
  for (int round = 0; round < 5; ++round) {
    std::array<std::vector<const float*>, 2> sides;
    for (const std::size_t at : places)
      sides[found.side_of(vectors[at]) < found.threshold ? 0 : 1].push_back(vectors[at]);
    if (sides[0].empty() || sides[1].empty()) break;
    found = {mean_of(sides[0], width), mean_of(sides[1], width)};
  }
  return found;
}

}  // namespace

partition::partition(std::span<const float> sample, std::size_t width, std::size_t most)
    : width_(width) {
  std::vector<const float*> vectors(sample.size() / width);
  for (std::size_t at = 0; at < vectors.size(); ++at) vectors[at] = &sample[at * width];
  divide(vectors, most);
}

// NOLINTNEXTLINE(misc-no-recursion): each side gets an eighth at least, which bounds the depth.
std::int64_t partition::divide(std::span<const float*> vectors, std::size_t most) {
  check_interruption();
  if (vectors.size() <= most) {
    const std::vector<float> centre = centre_of(vectors, width_);
    centres_.insert(centres_.end(), centre.begin(), centre.end());
    return ~static_cast<std::int64_t>(cells() - 1);
  }
  const plane between = plane_through(vectors, width_);
  std::vector<std::pair<float, const float*>> sides;
  sides.reserve(vectors.size());
  for (const float* vector : vectors) sides.emplace_back(between.side_of(vector), vector);
  const auto below = static_cast<std::size_t>(std::ranges::count_if(
      sides, [&between](const auto& side) { return side.first < between.threshold; }));
  const std::size_t low = std::clamp(below, sides.size() / 8, sides.size() - sides.size() / 8);
  auto ranked = sides;
  std::ranges::nth_element(ranked, ranked.begin() + static_cast<std::ptrdiff_t>(low));
  // Vectors stay in their order, so that they are read from front to back.
  std::array ends{vectors.begin(), vectors.subspan(low).begin()};
  for (const auto& side : sides) *ends[side < ranked[low] ? 0 : 1]++ = side.second;

  const std::size_t own = splits_.size();
  splits_.push_back({low == below ? between.threshold : ranked[low].first, 0, 0});
  directions_.insert(directions_.end(), between.direction.begin(), between.direction.end());
  const std::int64_t low_link = divide(vectors.first(low), most);
  const std::int64_t high_link = divide(vectors.subspan(low), most);
  splits_[own].low = low_link;
  splits_[own].high = high_link;
  return static_cast<std::int64_t>(own);
}

std::vector<std::uint32_t> partition::regions_of(std::size_t most) const {
  const auto outermost = [this](std::int64_t link, std::int64_t split::*side) {
    while (link >= 0) link = splits_[static_cast<std::size_t>(link)].*side;
    return static_cast<std::uint32_t>(~link);
  };
  std::vector<std::uint32_t> starts{0};
  for (const split& each : splits_) {
    if (outermost(each.high, &split::high) - outermost(each.low, &split::low) >= most)
      starts.push_back(outermost(each.high, &split::low));
  }
  std::ranges::sort(starts);
  return starts;
}

void partition::refine(std::span<const float> sample) {
  // A region's centres should fit the cache. And the more regions there are, the fewer vectors of a
  // batch share the reading of them.
  const auto regions = regions_of(
      std::clamp<std::size_t>(std::min((3U << 15) / width_, (1U << 19) / cells()), 16, 256));
  nearest_.emplace(centres_, width_, regions);
  for (int round = 0; round < 3; ++round) {
    std::vector<std::vector<const float*>> members(cells());
    std::array<std::uint32_t, packed_matrix::batch_rows> found{};
    for (std::size_t first = 0; first < sample.size(); first += found.size() * width_) {
      check_interruption();
      const std::size_t count = std::min(found.size(), (sample.size() - first) / width_);
      find_cells(&sample[first], {found.data(), count});
      for (std::size_t at = 0; at < count; ++at)
        members[found[at]].push_back(&sample[first + at * width_]);
    }
    for (std::size_t cell = 0; cell < cells(); ++cell) {
      if (!members[cell].empty())
        std::ranges::copy(centre_of(members[cell], width_), &centres_[cell * width_]);
    }
    nearest_.emplace(centres_, width_, regions);
  }
}

void partition::find_cells(const float* vectors, std::span<std::uint32_t> cells) const {
  for (std::size_t at = 0; at < cells.size(); ++at)
    cells[at] = cell_by_splits(vectors + at * width_);
  if (nearest_) nearest_->improve(vectors, cells, centres_);
}

std::uint32_t partition::cell_by_splits(const float* vector) const noexcept {
  const auto dot = best_code_kernels().dot;
  std::int64_t link = splits_.empty() ? ~0 : 0;
  while (link >= 0) {
    const auto at = static_cast<std::size_t>(link);
    const split& next = splits_[at];
    link = dot(vector, &directions_[at * width_], width_) < next.threshold ? next.low : next.high;
  }
  return static_cast<std::uint32_t>(~link);
}

}  // namespace hashbound::detail
