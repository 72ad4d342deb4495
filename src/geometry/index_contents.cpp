#include "geometry/index_contents.hpp"

#include <hashbound/probability/detail/rounds.hpp>

#include "core/parallel.hpp"
#include "geometry/code_builder.hpp"
#include "geometry/plan_choice.hpp"

namespace hashbound::detail {
namespace {

const neighbour_options& checked(const neighbour_options& options) {
  require_delta(options.delta);
  return options;
}

}  // namespace

index_contents::index_contents(point_rows points, const neighbour_options& wanted)
    : options(checked(wanted)),
      space(std::move(points), wanted.metric, thread_count(wanted.threads)) {
  const unsigned threads = thread_count(options.threads);
  space.find_copies(options.seed, threads);
  const std::vector<std::uint32_t> rows = distinct_rows(space);
  plan = choose_plan(space, rows, options.delta, options.seed, threads);
  codes = build_codes(space, plan, rows, threads);
  plan.exact_rotation = {};
}

}  // namespace hashbound::detail
