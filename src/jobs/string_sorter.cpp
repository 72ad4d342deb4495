#include "jobs/string_sorter.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "core/copy_bytes.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t ranked_bytes = 7;
constexpr std::uint64_t ended_rank = ~std::uint64_t{0};

/// The first seven bytes, and below them the size up to 8. Only strings of one rank that have more
/// bytes can still differ.
std::uint64_t rank_of(std::string_view text) noexcept {
  if (text.size() > ranked_bytes) [[likely]] {
    return (__builtin_bswap64(load<std::uint64_t>(text.data())) & ~low_bits(8)) | 8;
  }
  std::uint64_t rank = text.size();
  for (std::size_t at = 0; at < text.size(); ++at) {
    rank |= std::uint64_t{static_cast<unsigned char>(text[at])} << (56 - 8 * at);
  }
  return rank;
}

bool has_more_bytes(std::uint64_t rank) noexcept { return (rank & low_bits(8)) == 8; }

/// Longer runs would be sorted no faster than they are merged.
std::size_t buffer_within(std::size_t memory) {
  constexpr std::size_t most = std::size_t{1} << 26;
  return memory < huge_page_bytes ? memory
                                  : std::min(memory / huge_page_bytes * huge_page_bytes, most);
}

}  // namespace

string_merger::string_merger(std::span<const byte_pile* const> runs, std::size_t longest_string)
    : heads_(runs.size()), losers_(runs.size()) {
  readers_.reserve(runs.size());
  const std::size_t each = string_reader::buffer_for(longest_string);
  const std::span<char> buffers = buffers_.take(runs.size() * each);
  for (const byte_pile* run : runs) {
    readers_.emplace_back(*run, buffers.subspan(readers_.size() * each, each));
  }
}

string_merger::contender string_merger::advance(std::size_t run) {
  const std::optional<std::string_view> head = readers_[run].next();
  if (!head) return {ended_rank, run};
  heads_[run] = *head;
  // The run's next turn comes after those of the others, which push its bytes out of the cache.
  __builtin_prefetch(head->data() + head->size());
  return {rank_of(*head), run};
}

bool string_merger::precedes(const contender& a, const contender& b) const noexcept {
  if (a.rank == b.rank) [[unlikely]] {
    return has_more_bytes(a.rank) && heads_[a.run] < heads_[b.run];
  }
  return a.rank < b.rank;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the number of runs.
string_merger::contender string_merger::play(std::size_t match) {
  if (match >= losers_.size()) return advance(match - losers_.size());
  contender winner = play(2 * match);
  losers_[match] = play(2 * match + 1);
  if (precedes(losers_[match], winner)) std::swap(losers_[match], winner);
  return winner;
}

std::optional<std::string_view> string_merger::next() {
  if (readers_.empty()) return std::nullopt;
  contender winner = last_winner_ ? advance(*last_winner_) : play(1);
  for (std::size_t match = last_winner_ ? (losers_.size() + winner.run) / 2 : 0; match != 0;
       match /= 2) {
    // A branch would be mispredicted in every other match.
    contender& other = losers_[match];
    const std::uint64_t swaps = 0 - static_cast<std::uint64_t>(precedes(other, winner));
    const contender change{(other.rank ^ winner.rank) & swaps, (other.run ^ winner.run) & swaps};
    other = {other.rank ^ change.rank, other.run ^ change.run};
    winner = {winner.rank ^ change.rank, winner.run ^ change.run};
  }
  last_winner_ = winner.run;
  if (winner.rank == ended_rank) return std::nullopt;
  return heads_[winner.run];
}

string_sorter::string_sorter(std::size_t memory)
    : largest_buffer_(buffer_within(memory)), store_(memory - largest_buffer_) {}

void string_sorter::add(std::string_view text) {
  longest_ = std::max(longest_, text.size());
  const auto fits = [&] {
    return bytes_ + text.size() + 2 * (count_ + 1) * sizeof(entry) <= room_.size_bytes();
  };
  if (!fits()) [[unlikely]] {
    write_run();
    // Fresh memory is slow to touch, so the buffer stays a small share of all the strings.
    constexpr std::size_t first_buffer = std::size_t{1} << 18;
    std::size_t bytes = room_.size_bytes();
    if (runs_.size() % 8 == 0 || !fits()) bytes = std::max(2 * bytes, first_buffer);
    room_ = buffer_.take(std::min(bytes, largest_buffer_) / sizeof(entry));
    if (!fits()) {
      append_string(runs_.emplace_back(store_), text);
      runs_.back().close();
      return;
    }
  }
  copy_bytes(reinterpret_cast<char*>(buffer_.data()) + bytes_, text);
  room_[room_.size() - ++count_] = {rank_of(text), static_cast<std::uint32_t>(bytes_),
                                    static_cast<std::uint32_t>(text.size())};
  bytes_ += text.size();
}

void string_sorter::finish() {
  write_run();
  buffer_ = {};
  room_ = {};
  const std::size_t most_merged =
      std::max<std::size_t>(largest_buffer_ / string_reader::buffer_for(longest_), 2);
  while (runs_.size() > most_merged) {
    const std::size_t count = std::min(most_merged, runs_.size() - most_merged + 1);
    string_merger merger = merger_of(count);
    byte_pile merged{store_};
    while (const std::optional<std::string_view> text = merger.next()) append_string(merged, *text);
    merged.close();
    for (std::size_t done = 0; done < count; ++done, runs_.pop_front()) {
      runs_.front().release_before(runs_.front().size());
    }
    runs_.push_back(std::move(merged));
  }
}

/// By each byte in which the ranks differ, from the lowest up. `spare` has room for as many.
void string_sorter::sort_by_rank(std::span<entry> entries, entry* spare) {
  if (entries.size() < 256) {
    std::ranges::sort(entries, {}, &entry::rank);
    return;
  }
  std::uint64_t differing = 0;
  for (const entry& each : entries) differing |= each.rank ^ entries[0].rank;
  std::span from = entries;
  std::span to{spare, entries.size()};
  for (unsigned shift = 0; shift < 64; shift += 8) {
    if ((differing >> shift & 255) == 0) continue;
    std::array<std::uint32_t, 256> places{};
    for (const entry& each : from) ++places[each.rank >> shift & 255];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
    for (const entry& each : from) to[places[each.rank >> shift & 255]++] = each;
    std::swap(from, to);
  }
  if (from.data() != entries.data()) std::ranges::copy(from, entries.begin());
}

/// Strings of one rank are ranked again by their next bytes, so a comparison reads no string.
void string_sorter::sort_entries(std::span<entry> all) const {
  struct tie {
    std::span<entry> rest;
    std::size_t depth;
  };
  const char* const strings = reinterpret_cast<const char*>(buffer_.data());
  entry* const spare = all.data() - all.size();
  sort_by_rank(all, spare);
  for (std::vector<tie> ties{{all, 0}}; !ties.empty();) {
    auto& [rest, depth] = ties.back();
    std::size_t count = 1;
    while (count < rest.size() && rest[count].rank == rest[0].rank) ++count;
    const tie inner{rest.first(count), depth + ranked_bytes};
    rest = rest.subspan(count);
    if (rest.empty()) ties.pop_back();
    if (count == 1 || !has_more_bytes(inner.rest[0].rank)) continue;
    for (entry& each : inner.rest) {
      each.rank = rank_of({strings + each.offset + inner.depth, each.size - inner.depth});
    }
    sort_by_rank(inner.rest, spare);
    ties.push_back(inner);
  }
}

void string_sorter::write_run() {
  if (count_ == 0) return;
  const std::span entries = room_.last(count_);
  sort_entries(entries);
  const char* const strings = reinterpret_cast<const char*>(buffer_.data());
  byte_pile& run = runs_.emplace_back(store_);
  for (std::size_t at = 0; at < entries.size(); ++at) {
    const entry& ahead = entries[std::min(at + 16, entries.size() - 1)];
    __builtin_prefetch(strings + ahead.offset);
    __builtin_prefetch(strings + ahead.offset + ahead.size / 2);
    __builtin_prefetch(strings + ahead.offset + ahead.size);
    append_string(run, {strings + entries[at].offset, entries[at].size});
  }
  run.close();
  bytes_ = count_ = 0;
}

string_merger string_sorter::merger_of(std::size_t first_runs) const {
  std::vector<const byte_pile*> runs(first_runs);
  for (std::size_t at = 0; at < first_runs; ++at) runs[at] = &runs_[at];
  return string_merger{runs, longest_};
}

}  // namespace hashbound::detail
