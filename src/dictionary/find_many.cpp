// Lookups in batches. Each stage prefetches for a whole batch what the next stage reads.

#include <hashbound/dictionary/dictionary.hpp>

#include <algorithm>
#include <array>
#include <stdexcept>

namespace hashbound {
namespace detail {
namespace {

constexpr std::size_t batch_size = 64;

struct probe {
  const part_descriptor* part;
  std::uint64_t hash;
  bucket_position position;
  std::uint64_t slot;
};

void find_batch(const dictionary_view& view, std::span<const std::string_view> keys,
                std::optional<std::string_view>* values) {
  std::array<probe, batch_size> probes;
  for (std::size_t at = 0; at < keys.size(); ++at) {
    probe& next = probes[at];
    next.hash = view.hash_of(keys[at]);
    next.part = &view.part_of(keys[at].size(), next.hash);
    next.position = next.part->shape.locate(hash_in_part(next.hash));
    view.prefetch(next.part->pilots + next.position.bucket);
  }
  for (std::size_t at = 0; at < keys.size(); ++at) {
    probe& next = probes[at];
    const part_descriptor& part = *next.part;
    next.slot = view.slot_of(part, next.position, keys[at]);
    view.prefetch(part.tags + next.slot);
    if (part.layout >= row_layout::packed) view.prefetch(part.rows + next.slot * part.row_width);
  }
  // Listing the survivors takes no branch, so a mix of hits and misses is not mispredicted.
  std::array<std::uint8_t, batch_size> tagged;
  std::size_t tagged_count = 0;
  for (std::size_t at = 0; at < keys.size(); ++at) {
    tagged[tagged_count] = static_cast<std::uint8_t>(at);
    tagged_count += view.has_tag(*probes[at].part, probes[at].slot, probes[at].hash) ? 1U : 0U;
    values[at].reset();
  }
  for (const std::size_t at : std::span{tagged}.first(tagged_count)) {
    const part_descriptor& part = *probes[at].part;
    std::uint64_t start = part.rows + probes[at].slot * part.row_width;
    if (part.layout >= row_layout::packed) start = part.records + view.offset_at(part, start);
    view.prefetch(start);
    view.prefetch(start + keys[at].size() + 1);
  }
  for (const std::size_t at : std::span{tagged}.first(tagged_count)) {
    const part_descriptor& part = *probes[at].part;
    values[at] = dictionary_view::value_in(part, view.record_at(part, probes[at].slot), keys[at]);
  }
}

}  // namespace
}  // namespace detail

void dictionary::find_many(std::span<const std::string_view> keys,
                           std::span<std::optional<std::string_view>> values) const {
  if (keys.size() != values.size()) {
    throw std::invalid_argument{"find_many needs as many values as keys"};
  }
  for (std::size_t first = 0; first < keys.size(); first += detail::batch_size) {
    const std::size_t count = std::min(detail::batch_size, keys.size() - first);
    detail::find_batch(*view_, keys.subspan(first, count), &values[first]);
  }
}

}  // namespace hashbound
