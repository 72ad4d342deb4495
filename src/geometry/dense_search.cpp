#include "geometry/dense_search.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/code_kernels.hpp"
#include "geometry/embedding.hpp"

namespace hashbound::detail {

std::vector<std::vector<neighbour>> search_densely(const metric_space& space,
                                                   std::span<const query_point* const> queries,
                                                   search_goal goal) {
  constexpr std::size_t batch = packed_matrix::batch_rows;
  const std::size_t width = round_up(space.dimension(), 16);
  const std::vector<float> origin(width);
  // Low enough to cover the rounding of the coordinates, of this sum and of the dot product.
  const auto low_square = [&](const float* vector) {
    return best_code_kernels().squared_distance(vector, origin.data(), width) *
           (1 - 2 * float_slack(width));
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
  std::vector<float> limits(lists.size());
  for (std::size_t top = 0; top < space.size(); top += batch) {
    const std::size_t count = std::min(batch, space.size() - top);
    for (std::size_t at = 0; at < count; ++at) space.place(top + at, &working[at * width]);
    packed.multiply(matrix_view{working.data(), count, width}, dots.data());
    for (std::size_t query = 0; query < lists.size(); ++query) {
      lists[query].review();
      limits[query] = lists[query].reach() * lists[query].reach();
    }
    for (std::size_t at = 0; at < count; ++at) {
      const float own = low_square(&working[at * width]);
      for (std::size_t query = 0; query < limits.size(); ++query) {
        const float least = own + squares[query] - 2 * dots[at * packed.width() + query];
        if (least > limits[query]) continue;
        lists[query].offer(std::sqrt(std::max(least, 0.0F)), static_cast<std::uint32_t>(top + at));
      }
    }
  }
  std::vector<std::vector<neighbour>> found(lists.size());
  std::ranges::transform(lists, found.begin(), &shortlist::finish);
  return found;
}

}  // namespace hashbound::detail
