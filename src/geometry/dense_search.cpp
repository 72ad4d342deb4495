#include "geometry/dense_search.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <hashbound/core/detail/bits.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "geometry/code_kernels.hpp"
#include "geometry/embedding.hpp"

namespace hashbound::detail {
namespace {

/// Offers a point to each query whose limit its squared distance may be within. The queries are
/// padded to whole strips, with limits that nothing meets.
void offer_row(std::uint32_t row, float square, const float* dots, std::span<const float> squares,
               std::span<const float> limits, std::span<shortlist> lists) {
  using four = float __attribute__((vector_size(16)));
  const auto four_at = [](const float* first) {
    return load<four>(reinterpret_cast<const char*>(first));
  };
  for (std::size_t first = 0; first < limits.size(); first += 4) {
    const four least = square + four_at(&squares[first]) - 2 * four_at(dots + first);
    const auto near = least <= four_at(&limits[first]);
    if (std::bit_cast<uint128>(near) == 0) continue;
    for (unsigned lane = 0; lane < 4; ++lane) {
      if (near[lane] != 0)
        lists[first + lane].offer(std::sqrt(std::max(float{least[lane]}, 0.0F)), row);
    }
  }
}

}  // namespace

std::vector<std::vector<neighbour>> search_densely(const metric_space& space,
                                                   std::span<const query_point* const> queries,
                                                   search_goal goal) {
  if (queries.size() == 1) return {shortlist{space, *queries[0], goal, 1}.scan_all()};
  constexpr std::size_t batch = packed_matrix::batch_rows;
  const std::size_t width = round_up(space.dimension(), 16);
  // Low enough to cover the rounding of the coordinates, of this sum and of the dot product.
  const auto low_square = [&](const float* vector) {
    return best_code_kernels().squared_length(vector, width) * (1 - 2 * float_slack(width));
  };
  std::vector<float> working(batch * width);
  packed_matrix packed{space.dimension(), queries.size()};
  std::vector<float> squares;
  std::vector<shortlist> lists;
  for (const query_point* query : queries) {
    const bool fits = space.place(*query, working.data());
    for (std::size_t at = 0; at < space.dimension(); ++at) packed(at, lists.size()) = working[at];
    squares.push_back(low_square(working.data()));
    lists.emplace_back(space, *query, goal, fits ? 1 : HUGE_VAL);
  }

  std::vector<float> dots(batch * packed.width());
  std::vector<float> limits(packed.width(), -HUGE_VALF);
  squares.resize(packed.width());
  for (std::size_t top = 0; top < space.size(); top += batch) {
    check_interruption();
    const std::size_t count = std::min(batch, space.size() - top);
    for (std::size_t at = 0; at < count; ++at) space.place(top + at, &working[at * width]);
    packed.multiply(matrix_view{working.data(), count, width}, dots.data());
    for (std::size_t query = 0; query < lists.size(); ++query) {
      lists[query].review();
      limits[query] = lists[query].reach() * lists[query].reach();
    }
    for (std::size_t at = 0; at < count; ++at) {
      if (space.copies().is_copy(top + at)) continue;
      offer_row(static_cast<std::uint32_t>(top + at), low_square(&working[at * width]),
                &dots[at * packed.width()], squares, limits, lists);
    }
  }
  std::vector<std::vector<neighbour>> found(lists.size());
  std::ranges::transform(lists, found.begin(), &shortlist::finish);
  return found;
}

}  // namespace hashbound::detail
