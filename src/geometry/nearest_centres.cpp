#include "geometry/nearest_centres.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "core/aligned_vector.hpp"
#include "geometry/code_kernels.hpp"

namespace hashbound::detail {

nearest_centres::nearest_centres(std::span<const float> centres, std::size_t width,
                                 std::span<const std::uint32_t> starts)
    : width_(width) {
  regions_.reserve(starts.size());
  for (std::uint32_t at = 0; at < starts.size(); ++at) {
    const std::size_t end = at + 1 < starts.size() ? starts[at + 1] : centres.size() / width;
    region own{starts[at], {width, end - starts[at]}, std::vector<float>(end - starts[at])};
    for (std::size_t cell = 0; cell < own.half_squares.size(); ++cell) {
      const float* centre = &centres[(own.first + cell) * width];
      for (std::size_t axis = 0; axis < width; ++axis) own.centres(axis, cell) = centre[axis];
      own.half_squares[cell] = best_code_kernels().squared_length(centre, width) / 2;
    }
    regions_.push_back(std::move(own));
    region_of_.resize(end, at);
  }
}

void nearest_centres::improve(const float* vectors, std::span<std::uint32_t> cells,
                              std::span<const float> centres) const {
  std::vector<std::size_t> order(cells.size());
  std::iota(order.begin(), order.end(), 0);
  const auto region_at = [&](std::size_t at) { return region_of_[cells[at]]; };
  std::ranges::sort(order, {}, region_at);
  const auto square_from = [&](std::size_t at, std::size_t cell) {
    return best_code_kernels().squared_distance(vectors + at * width_, &centres[cell * width_],
                                                width_);
  };
  aligned_vector<float> rows;
  aligned_vector<float> products;
  for (auto next = order.begin(); next != order.end();) {
    const region& own = regions_[region_at(*next)];
    const std::span some{
        next, std::ranges::upper_bound(next, order.end(), region_at(*next), {}, region_at)};
    next += std::ssize(some);
    const std::size_t outputs = own.centres.width();
    rows.resize(some.size() * width_);
    products.resize(some.size() * outputs);
    for (std::size_t at = 0; at < some.size(); ++at)
      std::copy_n(vectors + some[at] * width_, width_, &rows[at * width_]);
    best_dense_kernels<float>().multiply_alike(rows.data(), static_cast<std::ptrdiff_t>(width_),
                                               some.size(), width_, own.centres.entries().data(),
                                               outputs, products.data());
    for (std::size_t at = 0; at < some.size(); ++at) {
      const std::span keys{&products[at * outputs], own.half_squares.size()};
      std::ranges::transform(own.half_squares, keys, keys.begin(), std::minus{});
      const auto best = static_cast<std::uint32_t>(
          own.first + best_code_kernels().place_of_least(keys.data(), keys.size()));
      // Products cannot tell centres apart that lie close together and far from the origin.
      if (square_from(some[at], best) < square_from(some[at], cells[some[at]]))
        cells[some[at]] = best;
    }
  }
}

}  // namespace hashbound::detail
