#include "dictionary/part_sorter.hpp"

#include <span>
#include <utility>

#include "core/parallel.hpp"
#include "dictionary/dictionary_file.hpp"

namespace hashbound::detail {
namespace {

/// A part costs about 250 bytes whatever it holds, so rarer key lengths share the mixed group.
constexpr std::uint64_t least_group = 256;

/// More piles would outgrow the nearest cache. No build has fewer split_bits.
constexpr unsigned spread_bits = 6;

unsigned part_bits_for(std::span<const record_pile> piles) {
  const auto [count, weight] = extent_of(piles);
  unsigned bits = 0;
  while (bits < most_part_bits && count >> bits > 1 &&
         (count >> bits > part_records || weight >> bits > part_weight)) {
    ++bits;
  }
  return bits;
}

}  // namespace

part_sorter::part_sorter(page_store& store, const pairwise_key& hash, unsigned split_bits,
                         bool by_length)
    : store_(&store),
      hash_(hash),
      split_bits_(split_bits),
      first_group_(by_length ? 0 : mixed_group),
      spare_pages_(std::size_t{1} << split_bits),
      groups_(group_count, group{{record_pile{store}}}) {}

void part_sorter::spread_if_large(std::string_view key, std::uint64_t records) {
  group& large = group_of(key);
  if (large.bits != 0 || spare_pages_ == 0) return;
  if (large.piles[0].size() < spread_size || 3 * large.piles[0].count() < records) return;
  large.bits = spread_bits;
  large.piles = split(large.piles[0], 0, large.bits);
  spare_pages_ -= large.piles.size();
}

/// Empties a pile into 2^bits open ones, by the bits of the hash that follow the top `bits_done`.
std::vector<record_pile> part_sorter::split(record_pile& pile, unsigned bits_done,
                                            unsigned bits) const {
  std::vector<record_pile> piles(std::size_t{1} << bits, record_pile{*store_});
  pile.drain([&](const staged_record& record) {
    piles[hash_of(record.key()) << bits_done >> (64 - bits)].append(record);
  });
  return piles;
}

part_sorter::part_bits part_sorter::close() {
  group& mixed = groups_[mixed_group];
  for (std::size_t number = 0; number < group_count; ++number) {
    std::vector<record_pile>& piles = groups_[number].piles;
    for (record_pile& pile : piles) pile.close();
    if (number == mixed_group || extent_of(piles).count >= least_group) {
      part_bits_[number] = static_cast<std::uint8_t>(part_bits_for(piles));
      continue;
    }
    part_bits_[number] = no_group;
    // So few records are far from being spread.
    piles[0].drain([&](const staged_record& record) {
      mixed.pile_of([&] { return hash_of(record.key()); }).append(record);
    });
  }
  return part_bits_;
}

void part_sorter::hand_over(unsigned threads, const std::function<void(sorted_part)>& take) {
  std::vector<lot> lots;
  for (std::size_t number = 0; number < group_count; ++number) {
    if (part_bits_[number] == no_group) continue;
    group& own = groups_[number];
    const unsigned bits_done = std::min<unsigned>(own.bits, part_bits_[number]);
    for (std::size_t at = 0; at < own.piles.size(); ++at) {
      if (at % (own.piles.size() >> bits_done) == 0) {
        lots.push_back({{{}, number == mixed_group}, bits_done, part_bits_[number] - bits_done});
      }
      lots.back().records.piles.push_back(std::move(own.piles[at]));
    }
  }
  finish(std::move(lots), threads, take);
}

/// The passes that a lot needs are as few as the memory allows, and equally wide.
unsigned part_sorter::bits_of_next_pass(const lot& records) const {
  const unsigned bits = records.bits_left;
  return bits == 0 ? 0 : static_cast<unsigned>(divide_up(bits, divide_up(bits, split_bits_)));
}

void part_sorter::finish(std::vector<lot> lots, unsigned threads,
                         const std::function<void(sorted_part)>& take) const {
  for (std::span<lot> rest = lots; !rest.empty();) {
    if (rest.front().bits_left == 0) {
      take(std::move(rest.front().records));
      rest = rest.subspan(1);
      continue;
    }
    // Several lots are split side by side, if there are pages for all their piles.
    std::size_t count = 0;
    for (std::size_t pages = 0; count < std::min(rest.size(), std::size_t{4} * threads); ++count) {
      pages += std::size_t{1} << bits_of_next_pass(rest[count]);
      if (rest[count].bits_left == 0 || pages > std::size_t{1} << split_bits_) break;
    }
    std::vector<std::vector<record_pile>> piles(count);
    parallel_for(count, threads, [&](std::size_t at, unsigned /*worker*/) {
      piles[at] = split(rest[at].records.piles[0], rest[at].bits_done, bits_of_next_pass(rest[at]));
      for (record_pile& pile : piles[at]) pile.close();
    });
    std::vector<lot> smaller;
    for (std::size_t at = 0; at < count; ++at) {
      const lot& whole = rest[at];
      const unsigned bits = bits_of_next_pass(whole);
      for (record_pile& pile : piles[at]) {
        smaller.push_back(
            {{{}, whole.records.mixed}, whole.bits_done + bits, whole.bits_left - bits});
        smaller.back().records.piles.push_back(std::move(pile));
      }
    }
    finish(std::move(smaller), threads, take);
    rest = rest.subspan(count);
  }
}

}  // namespace hashbound::detail
