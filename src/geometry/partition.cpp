#include "geometry/partition.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/parallel.hpp"
#include "geometry/code_kernels.hpp"
#include "geometry/points.hpp"

namespace hashbound::detail {
namespace {

struct two_means {
  /// Negative for a vector that is nearer to the first.
  [[nodiscard]] float side_of(const float* vector) const {
    const auto distance = best_code_kernels().squared_distance;
    return distance(vector, means[0].data(), means[0].size()) -
           distance(vector, means[1].data(), means[1].size());
  }

  std::array<std::vector<float>, 2> means;
};

/// Lloyd's algorithm on a sample.
two_means find_means(std::span<const std::uint32_t> rows, std::size_t width,
                     const vector_source& vector_of) {
  const auto places = spread_sample(rows.size(), std::min<std::size_t>(rows.size() / 4, 256));
  std::vector<float> room(places.size() * width);
  std::vector<const float*> sample;
  sample.reserve(places.size());
  for (const std::size_t at : places)
    sample.push_back(vector_of(rows[at], &room[sample.size() * width]));
  const float* other = sample[sample.size() / 2];
  two_means found{{{{sample[0], sample[0] + width}, {other, other + width}}}};
  for (int round = 0; round < 5; ++round) {
    std::array sums{std::vector<float>(width), std::vector<float>(width)};
    std::array<float, 2> counts{};
    for (const float* vector : sample) {
      const std::size_t side = found.side_of(vector) < 0 ? 0 : 1;
      std::transform(vector, vector + width, sums[side].begin(), sums[side].begin(), std::plus{});
      ++counts[side];
    }
    for (std::size_t side = 0; side < 2; ++side) {
      if (counts[side] == 0) continue;
      std::ranges::transform(sums[side], found.means[side].begin(),
                             [&](float sum) { return sum / counts[side]; });
    }
  }
  return found;
}

/// Returns the size of the first part. Each gets an eighth at least, which bounds the depth.
std::size_t split(std::span<std::uint32_t> rows, std::size_t width,
                  const vector_source& vector_of) {
  const two_means means = find_means(rows, width, vector_of);
  std::vector<float> room(width);
  std::vector<std::pair<float, std::uint32_t>> sides;
  sides.reserve(rows.size());
  for (const std::uint32_t row : rows)
    sides.emplace_back(means.side_of(vector_of(row, room.data())), row);
  const std::ptrdiff_t size = std::ssize(sides);
  const std::ptrdiff_t first =
      std::clamp(std::ranges::count_if(sides, [](const auto& side) { return side.first < 0; }),
                 size / 8, size - size / 8);
  auto ranked = sides;
  std::ranges::nth_element(ranked, ranked.begin() + first);
  // Rows stay in their order, so that they are read from front to back.
  std::array ends{rows.begin(), rows.begin() + first};
  for (const auto& side : sides) *ends[side < *(ranked.begin() + first) ? 0 : 1]++ = side.second;
  return static_cast<std::size_t>(first);
}

}  // namespace

std::vector<std::size_t> partition(std::span<std::uint32_t> rows, std::size_t width,
                                   const vector_source& vector_of, unsigned threads) {
  std::vector<std::size_t> starts{0};
  if (!rows.empty()) starts.push_back(rows.size());
  for (std::size_t known = 0; known != starts.size();) {
    known = starts.size();
    std::vector<std::size_t> cuts(known - 1);
    parallel_for(cuts.size(), threads, [&](std::size_t part, unsigned /*worker*/) {
      const std::size_t size = starts[part + 1] - starts[part];
      if (size <= most_leaf_points) return;
      cuts[part] = starts[part] + split(rows.subspan(starts[part], size), width, vector_of);
    });
    std::erase(cuts, 0);
    starts.insert(starts.end(), cuts.begin(), cuts.end());
    std::ranges::sort(starts);
  }
  return starts;
}

}  // namespace hashbound::detail
