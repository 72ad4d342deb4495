#include "geometry/masked_codes.hpp"

#include <algorithm>

#include <hashbound/core/detail/interruption.hpp>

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

coded_index masked_codes::index_for(const index_contents& contents, std::size_t queries) const {
  coded_index index{&contents.space, &contents.plan, &contents.codes};
  const std::size_t kept = allowed_.count();
  const std::size_t asked = std::min<std::size_t>(asked_ += queries, 1 << 20);
  const std::size_t spared = asked * (contents.space.size() - kept);
  // Copying a code takes as long as some 64 scans of it, and marking it as long as a few.
  if (spared > 64 * kept) {
    const code_store* known = narrowed_.get();
    index.narrowed =
        known != nullptr ? known : &narrowed_.offer(contents.codes.narrowed(live(contents)));
  } else if (spared > 7 * kept) {
    index.live = live(contents).data();
  }
  return index;
}

}  // namespace hashbound::detail
