#include "dictionary/part_builder.hpp"

#include <algorithm>
#include <string>
#include <utility>

namespace hashbound::detail {
namespace {

/// Smaller buckets than perfect_hash's: 0.2 bits more a key, and half as many bumped keys.
constexpr unsigned bucket_hundredths = 400;

/// A part that is changed gets new pilots once more than one key in so many is bumped. A fresh
/// part has about half as many.
constexpr std::size_t most_bumped_share = 32;

/// Whether piles are larger than chance makes a part, so that they must hold many repeats.
bool is_overfull(std::span<const record_pile> piles) {
  const auto [count, weight] = extent_of(piles);
  return count > part_records * 9 / 8 || weight > part_weight * 5 / 4;
}

}  // namespace

part_builder::part_builder(const dictionary_options& options, page_store& store,
                           std::uint32_t later_levels, std::size_t optional_tail,
                           unsigned fingerprint_bits)
    : first_key_(new_file_key(options.seed, hash_role::first)),
      second_key_(new_file_key(options.seed, hash_role::second)),
      seed_(options.seed),
      duplicates_(options.duplicates),
      later_levels_(later_levels),
      optional_tail_(optional_tail),
      store_(&store),
      merger_(store) {
  if (fingerprint_bits != 0) prints_.emplace(options.seed, fingerprint_bits);
}

part_image part_builder::build(sorted_part& part) {
  if (duplicates_ == duplicate_policy::all) {
    part.piles = {merger_.merged(part.piles, second_key_)};
  } else if (is_overfull(part.piles)) {
    part.piles = {thinned(part.piles)};
  }
  load(part.piles);
  // Most inputs have no repeats, and the first level finds those that there are at no cost.
  place_first_level();
  if (drop_repeats()) place_first_level();
  return encode(part.mixed);
}

part_image part_builder::rebuild(std::span<staged_record> records, const level_shape& shape,
                                 std::string_view pilots, bool mixed) {
  records_ = records;
  std::uint64_t* hashes = hashes_.take(records.size()).data();
  std::uint8_t* tags = tags_.take(records.size()).data();
  for (const staged_record& record : records) {
    const std::uint64_t hash = hash_of(first_key_, record.key());
    *hashes++ = hash_in_part(hash);
    *tags++ = tag_of(hash);
  }
  if (!keep_first_level(shape, pilots)) place_first_level();
  return encode(mixed);
}

part_image part_builder::encode(bool mixed) {
  drop_zero_tails();
  const std::string overflow =
      build_overflow(bumped_, first_level_.holes, levels_, seed_, later_levels_);
  for (const bumped_key& key : bumped_) {
    slots_.data()[key.index] = static_cast<std::uint32_t>(overflow_slot(overflow, key.hashes));
  }
  // Any pilot but 0 spares an absent key the overflow.
  if (records_.empty()) first_level_.pilots.front() = 1;
  part_index index{first_level_.shape,
                   first_level_.pilot_bytes(),
                   overflow,
                   {slots_.data(), records_.size()},
                   {tags_.data(), records_.size()},
                   {}};
  if (!prints_) return encoder_.encode(records_, index, mixed);
  index.tags = {};
  index.fingerprints = replace_keys();
  part_image image = encoder_.encode(records_, index, false);
  const std::span<const std::uint64_t> hashes{hashes_.data(), records_.size()};
  image.descriptor.has_rare_key = std::ranges::any_of(hashes, is_rare) ? 1 : 0;
  return image;
}

/// Takes the key from each record, and returns their fingerprints in the order of the slots.
std::string_view part_builder::replace_keys() {
  const std::uint64_t bits = prints_->bits();
  const std::size_t size = divide_up(records_.size() * bits, 8);
  const std::span<char> bytes = fingerprints_.take(size + 8);
  std::ranges::fill(bytes, '\0');
  const std::uint32_t* slot = slots_.data();
  for (staged_record& record : records_) {
    const std::uint64_t first_bit = *slot++ * bits;
    char* word = &bytes[first_bit / 8];
    store(word, detail::load<std::uint64_t>(word) | (*prints_)(record.key()) << first_bit % 8);
    record.data += std::exchange(record.key_size, 0);
  }
  return {bytes.data(), size};
}

/// Drops repeats batch by batch, so that a billion copies of a key need no more memory than one.
record_pile part_builder::thinned(std::span<record_pile> piles) {
  record_pile kept{*store_};
  std::uint64_t survivors_size = 0;
  const auto take = [&](const staged_record& record) {
    // Waiting for the pile to grow by a share of itself keeps the total time linear.
    if (is_overfull({&kept, 1}) && kept.size() > survivors_size + survivors_size / 4) {
      load({&kept, 1});
      place_first_level();
      drop_repeats();
      kept = record_pile{*store_};
      for (const staged_record& survivor : records_) kept.append(survivor);
      survivors_size = kept.size();
    }
    kept.append(record);
  };
  for (record_pile& pile : piles) pile.drain(take);
  return kept;
}

/// Reads the records, and gives each its hash and its tag while it is in the nearest cache.
void part_builder::load(std::span<record_pile> piles) {
  const std::uint64_t count = extent_of(piles).count;
  if (count >> 32 != 0) throw_hostile_keys();
  std::uint64_t size = 0;
  for (const record_pile& pile : piles) size += pile.size();
  std::span<char> room = bytes_.take(size);
  records_ = record_memory_.take(count);
  staged_record* records = records_.data();
  std::uint64_t* hashes = hashes_.take(count).data();
  std::uint8_t* tags = tags_.take(count).data();
  for (record_pile& pile : piles) {
    pile.drain_into(room, [&](const staged_record& record) {
      const std::uint64_t hash = hash_of(first_key_, record.key());
      *records++ = record;
      *hashes++ = hash_in_part(hash);
      *tags++ = tag_of(hash);
    });
    room = room.subspan(pile.size());
  }
}

/// Gives each record either its slot or a place among the bumped keys.
void part_builder::place_first_level() {
  const std::span<const std::uint64_t> hashes{hashes_.data(), records_.size()};
  first_level_ = levels_.build(hash_source::of(hashes), hashes.size(), bucket_hundredths);
  assign_slots();
}

/// As place_first_level(), with pilots that were found for nearly the same keys. A bucket is bumped
/// if one of its keys meets an earlier key, or falls past the last slot. Returns false if that
/// leaves so many bumped keys that lookups would feel it.
bool part_builder::keep_first_level(const level_shape& shape, std::string_view pilots) {
  const std::span<const std::uint64_t> hashes{hashes_.data(), records_.size()};
  if (hashes.size() < pilots.size()) return false;
  first_level_ = {shape, {pilots.begin(), pilots.end()}, {}};
  const std::span<std::uint8_t> own_pilots = first_level_.pilots;
  std::vector<std::uint8_t> is_taken(hashes.size());
  for (const std::uint64_t hash : hashes) {
    const bucket_position position = shape.locate(hash);
    std::uint8_t& pilot = own_pilots[position.bucket];
    if (pilot == 0) continue;
    const std::uint64_t slot = shape.slot(position, pilot);
    if (slot >= hashes.size() || std::exchange(is_taken[slot], 1) != 0) pilot = 0;
  }
  assign_slots();
  if (bumped_.size() > hashes.size() / most_bumped_share) return false;
  std::ranges::fill(is_taken, 0);
  const std::span<std::uint32_t> slots{slots_.data(), hashes.size()};
  constexpr std::uint32_t unplaced = ~std::uint32_t{0};
  for (const bumped_key& key : bumped_) slots[key.index] = unplaced;
  for (const std::uint32_t slot : slots) {
    if (slot != unplaced) is_taken[slot] = 1;
  }
  for (std::size_t slot = 0; slot < is_taken.size(); ++slot) {
    if (is_taken[slot] == 0) first_level_.holes.push_back(slot);
  }
  return true;
}

void part_builder::assign_slots() {
  const std::span<const staged_record> records = records_;
  const std::span<const std::uint64_t> hashes{hashes_.data(), records.size()};
  const std::span<std::uint32_t> slots = slots_.take(records.size());
  const level_shape shape = first_level_.shape;
  bumped_.clear();
  bumped_.reserve(first_level_.holes.size());
  for (std::size_t at = 0; at < records.size(); ++at) {
    const bucket_position position = shape.locate(hashes[at]);
    const std::uint8_t pilot = first_level_.pilots[position.bucket];
    slots[at] = static_cast<std::uint32_t>(shape.slot(position, pilot));
    if (pilot == 0) bumped_.push_back({{hashes[at], hash_of(second_key_, records[at].key())}, at});
  }
}

/// Keeps one record of each key. Returns whether any was dropped.
bool part_builder::drop_repeats() {
  const auto key_at = [this](std::uint64_t index) { return records_[index].key(); };
  std::vector<bool> dropped;
  for_each_repeat(bumped_, key_at, [&](std::uint64_t earlier, std::uint64_t later) {
    repeat_.offer(key_at(earlier), records_[earlier].position, records_[later].position);
    dropped.resize(records_.size());
    dropped[duplicates_ == duplicate_policy::last ? earlier : later] = true;
  });
  if (dropped.empty()) return false;
  std::size_t kept = 0;
  for (std::size_t at = 0; at < records_.size(); ++at) {
    if (dropped[at]) continue;
    hashes_.data()[kept] = hashes_.data()[at];
    tags_.data()[kept] = tags_.data()[at];
    records_[kept++] = records_[at];
  }
  records_ = records_.first(kept);
  return true;
}

void part_builder::drop_zero_tails() {
  const auto tail = static_cast<std::uint32_t>(optional_tail_);
  const auto ends_with_zeros = [tail](const staged_record& record) {
    const char* end = record.data + record.key_size + record.value_size;
    return end[-1] == 0 &&
           (tail == 1 || std::all_of(end - tail, end, [](char byte) { return byte == 0; }));
  };
  if (tail == 0 || records_.empty() || records_.front().is_set_aside()) return;
  if (!std::ranges::all_of(records_, ends_with_zeros)) return;
  for (staged_record& record : records_) record.value_size -= tail;
}

}  // namespace hashbound::detail
