#include "geometry/code_store.hpp"

#include <cstring>
#include <utility>

#include <hashbound/core/detail/interruption.hpp>

#include "core/aligned_vector.hpp"
#include "core/set_bits.hpp"

namespace hashbound::detail {
namespace {

template <std::size_t Group>
void copy_groups(std::size_t size, const std::uint8_t* from, std::size_t from_stride,
                 std::uint8_t* to) noexcept {
#pragma GCC unroll 4
  for (std::size_t at = 0; at < size; at += Group)
    std::memcpy(to + at * block_points, from + at * from_stride, Group);
}

template <class T>
aligned_vector<T> picked(const shared_array<T>& all, const std::vector<std::uint32_t>& positions,
                         std::size_t size) {
  aligned_vector<T> some(size);
  std::ranges::transform(positions, some.begin(), [&all](std::uint32_t at) { return all[at]; });
  return some;
}

code_layer picked(const code_layer& all, const std::vector<std::uint32_t>& positions) {
  const std::size_t room = code_store::padded(positions.size());
  aligned_vector<std::uint8_t> codes(room * all.code_size);
  for (std::size_t at = 0; at < positions.size(); ++at) {
    if (at % 4096 == 4095) check_interruption();
    all.copy_code(&all.codes[all.offset_of(positions[at])], block_points,
                  &codes[all.offset_of(at)]);
  }
  return {all.code_size,
          all.group_size,
          picked(all.steps, positions, room),
          picked(all.bases, positions, room),
          picked(all.errors, positions, room),
          std::move(codes)};
}

}  // namespace

void code_layer::copy_code(const std::uint8_t* from, std::size_t from_stride,
                           std::uint8_t* to) const noexcept {
  (group_size == 1 ? copy_groups<1> : copy_groups<4>)(code_size, from, from_stride, to);
}

code_store::code_store(const code_plan& plan) : width(plan.width()), layers(plan.layers()) {
  for (std::size_t at = 0; at < layers.size(); ++at) {
    layers[at].code_size = plan.size_before(at + 1) - plan.size_before(at);
    layers[at].group_size = plan.kind == code_kind::signs ? 1 : 4;
  }
}

std::array<coded_layer, most_layers> code_store::scanned_layers() const noexcept {
  std::array<coded_layer, most_layers> all{};
  std::ranges::transform(layers, all.begin(), [](const code_layer& own) {
    return coded_layer{own.code_size,    own.codes.data(),  own.steps.data(),
                       own.bases.data(), own.errors.data(), own.codes.size() - 1};
  });
  return all;
}

std::size_t code_store::end(std::size_t leaf, float gap) const noexcept {
  std::size_t low = begin(leaf);
  if (leaf_radii[leaf] < gap) return low;
  std::size_t count = end(leaf) - low;
  if (count == 0 || gap <= 0 || radii[low + count - 1] >= gap) return low + count;
  // The first radius that is below the gap is among the `count` from `low` on.
  while (count > 1) {
    const std::size_t half = count / 2;
    low += radii[low + half - 1] >= gap ? half : 0;
    count -= half;
  }
  return low;
}

std::size_t code_store::size_in_bytes() const noexcept {
  std::size_t bytes = (2 * size() + leaves() * (width + 3)) * sizeof(float);
  for (const code_layer& layer : layers)
    bytes += layer.codes.size() + 3 * layer.steps.bytes().size();
  return bytes;
}

code_store code_store::narrowed(std::span<const std::uint16_t> live) const {
  std::vector<std::uint32_t> positions;
  for (std::size_t block = 0; block < live.size(); ++block) {
    for (const std::size_t bit : set_bits{live[block]})
      positions.push_back(static_cast<std::uint32_t>(block * block_points + bit));
  }
  std::vector<std::uint32_t> own_starts(starts.size());
  for (std::size_t leaf = 0, at = 0; leaf < own_starts.size(); ++leaf) {
    while (at < positions.size() && positions[at] < starts[leaf]) ++at;
    own_starts[leaf] = static_cast<std::uint32_t>(at);
  }
  code_store some = *this;
  some.starts = std::move(own_starts);
  some.rows = picked(rows, positions, positions.size());
  some.radii = picked(radii, positions, positions.size());
  for (code_layer& layer : some.layers) layer = picked(layer, positions);
  return some;
}

}  // namespace hashbound::detail
