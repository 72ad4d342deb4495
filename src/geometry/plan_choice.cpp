#include "geometry/plan_choice.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry/code_builder.hpp"
#include "geometry/code_search.hpp"
#include "geometry/dense_search.hpp"

namespace hashbound::detail {
namespace {

/// Some of the points ask for their ten nearest others, and codes of a sample show how many points
/// each kind would have to scan and to measure.
class plan_trial {
 public:
  plan_trial(const metric_space& space, std::span<const std::uint32_t> rows, unsigned threads)
      : space_(&space), points_(rows.size()), threads_(threads) {
    const std::vector<std::size_t> asking = spread_sample(rows.size(), 32);
    for (const std::size_t at : asking) queries_.push_back(space.query_at(rows[at]));
    for (const auto& nearest : search_densely(space, addresses_of(queries_), {count + 1, HUGE_VAL}))
      radii_.push_back(nearest.back().distance);
    for (const std::size_t at :
         spread_sample(rows.size(), std::clamp<std::size_t>(rows.size() / 32, 1024, 16384))) {
      if (!std::ranges::binary_search(asking, at)) sample_.push_back(rows[at]);
    }
  }

  /// The time of a query, in that of scanning one byte. It is between the time of a query in a
  /// batch and that of a lone one, which waits for the memory.
  [[nodiscard]] double cost_of(const code_plan& plan) const {
    const code_store codes = build_codes(*space_, plan, sample_, threads_);
    search_outcome total;
    for (std::size_t at = 0; at < queries_.size(); ++at) {
      const query_point* query = &queries_[at];
      const search_outcome one = search_codes({space_, &plan, &codes}, {&query, 1},
                                              {count, radii_[at]}, {SIZE_MAX, SIZE_MAX})[0];
      total.scanned += one.scanned;
      total.measured += one.measured;
    }
    const double scale =
        static_cast<double>(points_) / static_cast<double>(sample_.size() * queries_.size());
    const std::size_t each_measured = 4 * space_->points().row_size() + 2048;
    // Few points get as far as a second layer.
    const std::size_t each_scanned = 12 + (3 * plan.size_before(1) + plan.code_size()) / 4;
    return scale *
               static_cast<double>(total.scanned * each_scanned + total.measured * each_measured) +
           static_cast<double>(plan.matrix.size());
  }

 private:
  static constexpr std::size_t count = 10;

  const metric_space* space_;
  std::size_t points_;
  unsigned threads_;
  std::vector<query_point> queries_;
  std::vector<double> radii_;
  std::vector<std::uint32_t> sample_;
};

/// Whether shorter codes save more memory than their matrix takes.
bool saves_memory(code_kind kind, std::size_t points, std::size_t dimension) noexcept {
  const std::size_t outputs = code_plan::outputs_for(kind, dimension);
  const std::size_t size = kind == code_kind::signs ? outputs / 8 : outputs;
  return points >= 1024 && dimension >= code_plan::least_shortened &&
         sizeof(float) * dimension * outputs <= points * (dimension - size);
}

}  // namespace

code_plan choose_plan(const metric_space& space, std::span<const std::uint32_t> rows, double delta,
                      const seed& source, unsigned threads) {
  const std::size_t dimension = space.dimension();
  const bool may_project =
      !space.is_dot() && saves_memory(code_kind::projected, rows.size(), dimension);
  const bool may_rotate = dimension <= code_plan::most_rotated &&
                          saves_memory(code_kind::signs, rows.size(), dimension);
  if (!may_project && !may_rotate) return code_plan::of_bytes(dimension);

  const plan_trial trial{space, rows, threads};
  const generator fixed{seed{0}, stream_id::neighbour_trial};
  code_kind best = code_kind::bytes;
  code_plan bytes = code_plan::of_bytes(dimension);
  // With a risk, a search takes the same steps on every processor, and so the choice is the same.
  bytes.risk = delta;
  double least = trial.cost_of(bytes);
  const auto consider = [&](const code_plan& plan) {
    if (const double cost = trial.cost_of(plan); cost < least) {
      least = cost;
      best = plan.kind;
    }
  };
  std::vector<double> principal;
  if (may_project) {
    principal = principal_directions(space, generator{seed{1}, stream_id::neighbour_trial});
    consider(code_plan::of_projection(dimension, principal, delta, fixed));
  }
  if (may_rotate) consider(code_plan::like_signs(dimension, delta, fixed));

  if (best == code_kind::bytes) return code_plan::of_bytes(dimension);
  if (best == code_kind::signs) return code_plan::of_signs(dimension, delta, source, threads);
  return code_plan::of_projection(dimension, principal, delta,
                                  generator{source, stream_id::neighbours});
}

}  // namespace hashbound::detail
