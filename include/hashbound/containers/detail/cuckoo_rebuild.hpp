#pragma once

// Moves the elements of a cuckoo table into new memory, all or none.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include <hashbound/containers/detail/cuckoo_layout.hpp>

namespace hashbound::detail {

/// Stages in `to` each element of `from`, and leaves room for one more with the digest `pending`.
/// Returns whether all fitted. `from` is only read, so digest_at(slot) may throw.
template <class Slot, class DigestAt>
bool stage_all(const cuckoo_layout<Slot> from, cuckoo_layout<Slot> to,
               std::optional<std::uint64_t> pending, const DigestAt& digest_at) {
  const auto vacate = [&](std::uint64_t digest) __attribute__((noinline)) {
    cuckoo_layout<Slot> copy = to;  // Keeps the address of `to`, and so its members, from escaping.
    return copy.vacate(
        copy.home_of(digest), [&](Slot& slot) { return digest_at(slot.staged()); },
        [](Slot& source, Slot& target) { target.stage(source.staged()); });
  };
  bool fits = true;
  from.for_each_occupied([&](std::size_t old) {
    const std::uint64_t digest = digest_at(from.slots[old]);
    const std::uint64_t mixed = to.key.folded(digest);
    // Under the same key, an element that keeps its choice lands next to the one before it.
    std::uint64_t choice = to.key.choice(mixed, 0);
    const std::uint64_t own_tag = repeated_tag_of(choice * to.buckets) & 0xff;
    std::uint64_t second = to.key.choice(mixed, 1);
    asm("" : "+r"(second));
    if (from.bucket_of(choice) != old / bucket_slots) choice = second;
    asm("" : "+r"(choice));
    const std::size_t bucket = to.bucket_of(choice);

    std::uint64_t word = bucket_word(to.tags_of(bucket));
    if (const std::uint64_t marks = empty_marks(word); marks != 0) [[likely]] {
      // Writes the whole word, as the next read could not be forwarded from the write of a byte.
      word |= own_tag << (lowest_bit(marks) - 7);
      std::memcpy(to.tags_of(bucket), &word, sizeof word);
      to.slots[bucket * bucket_slots + lowest_bit(marks) / 8].stage(from.slots[old]);
    } else if (const std::size_t slot = fits ? vacate(digest) : nowhere; slot != nowhere) {
      to.tags[slot] = static_cast<tag>(own_tag);
      to.slots[slot].stage(from.slots[old]);
    } else {
      fits = false;
    }
  });
  return fits && (!pending || vacate(*pending) != nowhere);
}

/// Ends a rebuild, and leaves the old slots empty.
template <class Slot>
void commit_all(const cuckoo_layout<Slot>& staged) noexcept {
  if constexpr (Slot::stages_address) {
    staged.for_each_occupied([&staged](std::size_t slot) { staged.slots[slot].commit(); });
  }
}

}  // namespace hashbound::detail
