#include "geometry/masked_codes.hpp"

#include <algorithm>
#include <cmath>

#include <hashbound/core/detail/interruption.hpp>

#include "geometry/code_builder.hpp"

namespace hashbound::detail {
namespace {

const std::vector<std::uint32_t>& positions_in(const index_contents& contents) {
  if (const auto* known = contents.positions.get()) return *known;
  const metric_space& space = contents.space;
  std::vector<std::uint32_t> positions(space.size());
  for (std::uint32_t position = 0; position < contents.codes.size(); ++position) {
    if (position % 65536 == 0) check_interruption();
    positions[contents.codes.row_at(position, space.points())] = position;
  }
  for (std::size_t row = 0; row < positions.size(); ++row) {
    if (const std::uint32_t copy = space.copies().next(row)) positions[copy] = positions[row];
  }
  return contents.positions.offer(std::move(positions));
}

/// Each stands for its higher copies, so those are left out.
std::vector<std::uint32_t> distinct_among(const row_mask& allowed, const metric_space& space) {
  std::vector<std::uint32_t> rows;
  std::vector<bool> is_covered(space.size());
  allowed.for_each([&](std::uint32_t row) {
    if (is_covered[row]) return;
    rows.push_back(row);
    for (std::uint32_t copy = space.copies().next(row); copy != 0 && !is_covered[copy];
         copy = space.copies().next(copy))
      is_covered[copy] = true;
  });
  return rows;
}

}  // namespace

const std::vector<std::uint16_t>& masked_codes::live(const index_contents& contents) const {
  if (const auto* known = live_.get()) return *known;
  const std::vector<std::uint32_t>& positions = positions_in(contents);
  std::vector<std::uint16_t> bits(code_store::padded(contents.codes.size()) / block_points);
  allowed_.for_each([&](std::uint32_t row) {
    bits[positions[row] / block_points] |=
        static_cast<std::uint16_t>(1U << positions[row] % block_points);
  });
  return live_.offer(std::move(bits));
}

std::optional<coded_index> masked_codes::index_for(const index_contents& contents, search_goal goal,
                                                   std::size_t queries) const {
  const point_rows& points = contents.space.points();
  const std::size_t few = std::min(points.size() / 64, (3U << 20) / (points.row_size() + 256));
  if (allowed_.count() > 64 + few + contents.codes.leaves())
    return for_many_rows(contents, queries);
  return for_few_rows(contents.space, goal, queries);
}

std::optional<coded_index> masked_codes::for_few_rows(const metric_space& space, search_goal goal,
                                                      std::size_t queries) const {
  // Codes must rule out most rows to be worth scanning.
  if (allowed_.count() < 32 + (goal.radius == HUGE_VAL ? 2 * goal.count : 0)) return std::nullopt;
  const own_codes* own = own_.get();
  if (own == nullptr) {
    // Coding the rows takes about as long as it saves a dozen single queries. A batch shares each
    // read of the rows, so its queries count for less.
    asked_ += 16 + queries;
    if (asked_ < 256) return std::nullopt;
    own = &own_.offer({code_plan::of_bytes(space.dimension()),
                       bytes_of_few(space, distinct_among(allowed_, space))});
  }
  return coded_index{&space, &own->plan, &own->store, nullptr, &own->store};
}

coded_index masked_codes::for_many_rows(const index_contents& contents, std::size_t queries) const {
  coded_index index{&contents.space, &contents.plan, &contents.codes};
  const std::size_t kept = allowed_.count();
  const std::size_t asked = std::min<std::size_t>(asked_ += queries, 1 << 20);
  const std::size_t spared = asked * (contents.space.size() - kept);
  // Copying a code takes as long as some 64 scans of it, and marking it as long as a few.
  if (spared > 64 * kept) {
    const code_store* known = narrowed_.get();
    index.narrowed =
        known != nullptr ? known : &narrowed_.offer(contents.codes.narrowed(live(contents)));
  } else if (spared > 3 * kept) {
    index.live = live(contents).data();
  }
  return index;
}

}  // namespace hashbound::detail
