#pragma once

// Sorts any number of strings by their bytes, in a given memory.

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "core/scratch.hpp"
#include "dictionary/string_pile.hpp"

namespace hashbound::detail {

/// The strings of several sorted piles, in their order.
class string_merger {
 public:
  string_merger(std::span<const byte_pile* const> runs, std::size_t longest_string);

  /// Valid until the next call. Nothing at the end.
  std::optional<std::string_view> next();

 private:
  struct contender {
    /// Orders the first bytes. It is the highest for a run that has ended.
    std::uint64_t rank;
    std::size_t run;
  };

  contender advance(std::size_t run);
  [[nodiscard]] bool precedes(const contender& a, const contender& b) const noexcept;
  contender play(std::size_t match);

  /// In one piece, since the heap would keep many small ones after they are freed.
  scratch<char> buffers_;
  std::vector<string_reader> readers_;
  std::vector<std::string_view> heads_;
  /// A tournament: the loser of each match, whose players come from matches 2m and 2m + 1.
  std::vector<contender> losers_;
  std::optional<std::size_t> last_winner_;
};

/// Sorts as many strings as fit its buffer, and keeps each such run in a page_store. The first runs
/// are short, so few strings take little memory.
class string_sorter {
 public:
  /// It takes about `memory` bytes and three times the longest string, as does a merger of it.
  explicit string_sorter(std::size_t memory);

  void add(std::string_view text);
  /// After the last add(). Merges runs until one merger can read all that are left.
  void finish();
  /// It must not outlive this.
  [[nodiscard]] string_merger read() const { return merger_of(runs_.size()); }

 private:
  struct entry {
    std::uint64_t rank;
    std::uint32_t offset;
    std::uint32_t size;
  };

  static void sort_by_rank(std::span<entry> entries, entry* spare);
  void sort_entries(std::span<entry> all) const;
  void write_run();
  [[nodiscard]] string_merger merger_of(std::size_t first_runs) const;

  std::size_t largest_buffer_;
  page_store store_;
  std::deque<byte_pile> runs_;
  /// Strings fill it from the front, and their entries from the back. Room for as many entries
  /// again stays free between them.
  std::span<entry> room_;
  scratch<entry> buffer_;
  std::size_t bytes_ = 0;
  std::size_t count_ = 0;
  std::size_t longest_ = 0;
};

}  // namespace hashbound::detail
