#include "perfect/last_resort.hpp"

#include <hashbound/containers/detail/fks_index.hpp>

#include "core/frame.hpp"
#include "perfect/overflow.hpp"

namespace hashbound::detail {
namespace {

/// A word for each bucket follows, then one for the end of the last, then the second functions.
struct last_resort_head {
  std::uint64_t buckets;
  bilinear_hash first_function;
};
static_assert(sizeof(last_resort_head) == 56);

/// A bucket's word holds its first slot above the number of its function.
constexpr unsigned function_bits = 8;

uint128 joined(signature key) { return join_halves(key.second, key.first); }

}  // namespace

last_resort::last_resort(std::span<const signature> keys, std::uint64_t first_slot,
                         const seed& source) {
  std::vector<uint128> digests;
  digests.reserve(keys.size());
  for (const signature key : keys) digests.push_back(joined(key));
  generator draw{source, stream_id::last_resort};
  basic_fks_index<bilinear_hash, std::uint64_t> index;
  while (!index.try_build(digests, draw, [](auto, auto) { throw_hostile_keys(); })) {
    check_interruption();
  }

  bytes = bytes_of(last_resort_head{keys.size(), index.first_function()});
  std::uint64_t slots = 0;
  for (const auto& bucket : index.buckets()) {
    bytes += bytes_of((first_slot + bucket.start) << function_bits | bucket.function);
    slots += bucket.slots();
  }
  bytes += bytes_of((first_slot + slots) << function_bits);
  for (const bilinear_hash& function : index.second_functions()) bytes += bytes_of(function);

  std::vector<bool> used(slots);
  for (const uint128 digest : digests) used[index.slot(digest)] = true;
  for (std::uint64_t slot = 0; slot < slots; ++slot) {
    if (!used[slot]) unused.push_back(slot);
  }
}

std::uint64_t last_resort_slot(std::string_view bytes, signature key) noexcept {
  if (bytes.size() < sizeof(last_resort_head)) return no_slot;
  const auto head = load<last_resort_head>(bytes.data());
  bytes.remove_prefix(sizeof head);
  if (head.buckets == 0 || head.buckets >= bytes.size() / 8) return no_slot;
  const char* bucket = &bytes[8 * hash_below(head.first_function, head.buckets, joined(key))];
  const auto word = load<std::uint64_t>(bucket);
  const std::uint64_t start = word >> function_bits;
  const std::uint64_t end = load<std::uint64_t>(bucket + 8) >> function_bits;
  const std::size_t function =
      8 * (head.buckets + 1) + sizeof(bilinear_hash) * (word & low_bits(function_bits));
  if (end <= start || function + sizeof(bilinear_hash) > bytes.size()) return no_slot;
  return start + hash_below(load<bilinear_hash>(&bytes[function]), end - start, joined(key));
}

}  // namespace hashbound::detail
