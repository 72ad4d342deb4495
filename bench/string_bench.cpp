// The rolling hash, search and wildcards.

#include <algorithm>
#include <string>
#include <vector>

#include <hashbound/fingerprint/hashed_text.hpp>
#include <hashbound/fingerprint/search.hpp>
#include <hashbound/fingerprint/wildcards.hpp>

#include "data.hpp"
#include "scoreboard.hpp"
#include "suites.hpp"

namespace bench {
namespace {

using word = std::uint64_t;

constexpr std::size_t width = 64;

word byte_at(std::string_view text, std::size_t at) { return static_cast<unsigned char>(text[at]); }

word wrapping_hash(std::string_view text, word base) {
  word hash = 0;
  for (std::size_t at = 0; at < text.size(); ++at) hash = hash * base + byte_at(text, at);
  return hash;
}

/// The sum of the hashes of all windows.
word wrapping_windows(std::string_view text, word base) {
  word weight = 1;
  for (std::size_t at = 0; at < width; ++at) weight *= base;
  word hash = wrapping_hash(text.substr(0, width), base);
  word sum = 0;
  for (std::size_t at = width; at < text.size(); ++at) {
    sum += hash = hash * base + (byte_at(text, at) - weight * byte_at(text, at - width));
  }
  return sum;
}

word rolling_windows(std::string_view text, const hashbound::rolling_hash& hash) {
  hashbound::rolling_hash::window window{hash, width};
  word sum = 0;
  for (const char byte : text) {
    window.push(byte);
    sum += window.value().low;
  }
  return sum;
}

constexpr std::size_t text_side = 1000;
constexpr std::size_t pattern_side = 500;
constexpr std::size_t corners = text_side - pattern_side + 1;

/// Stops at the first row that differs. Within a row it has no branch, so that it is vectorised,
/// with the best instructions at hand.
#ifdef __x86_64__
[[gnu::target_clones("default", "avx2", "arch=x86-64-v4")]]
#endif
std::size_t
count_by_scan(const char* text, const char* pattern) {
  std::size_t matches = 0;
  for (std::size_t corner = 0; corner < corners * corners; ++corner) {
    char differs = 0;
    for (std::size_t row = 0; row < pattern_side && differs == 0; ++row) {
      const char* held = text + (corner / corners + row) * text_side + corner % corners;
      const char* wanted = pattern + row * pattern_side;
      for (std::size_t at = 0; at < pattern_side; ++at) {
        const char symbol = held[at] == '?' ? wanted[at] : held[at];
        differs = static_cast<char>(differs | (wanted[at] == '?' ? 0 : symbol ^ wanted[at]));
      }
    }
    matches += differs == 0 ? 1 : 0;
  }
  return matches;
}

}  // namespace

void rolling_suite() {
  const std::string text = read_file(polish_path);
  const std::string run(text.size(), 'a');
  const hashbound::rolling_hash hash;
  const word base = nth_integer(text.size()) | 1;
  scoreboard board{"The Polish word list as one text, ns a byte"};
  const auto time = [&](const std::string& subject, const std::string& measure, const auto& work) {
    board.time_warm(subject, measure, text.size(), work(), work);
  };
  for (int round = 0; round < rounds; ++round) {
    time("rolling_hash", "whole", [&] { return hash(text).low; });
    time("modulo 2^64", "whole", [&] { return wrapping_hash(text, base); });
    time("rolling_hash", "window", [&] { return rolling_windows(text, hash); });
    time("modulo 2^64", "window", [&] { return wrapping_windows(text, base); });
    time("rolling_hash", "search", [&] { return hashbound::find_all(text, "przy").size(); });
    time("rolling_hash", "search in aaaa",
         [&] { return hashbound::find_all(run, std::string(10'000, 'a')).size(); });
  }
  board.print();
}

void wildcards_suite() {
  // All is alike, but for the pattern's last symbol, which the text has in one place.
  std::string text(text_side * text_side, 'a');
  std::string pattern(pattern_side * pattern_side, 'a');
  for (std::size_t at = 0; at < pattern.size(); at += 1 + nth_integer(at) % 20) pattern[at] = '?';
  pattern.back() = text.back() = 'b';
  scoreboard board{"A 500 x 500 pattern in a nearly matching 1000 x 1000 text, ms"};
  for (const std::string kind : {"wildcards in the pattern", "wildcards in both"}) {
    const std::size_t expected = count_by_scan(text.data(), pattern.data());
    for (int round = 0; round < rounds; ++round) {
      board.time(kind, "hashbound", 1'000'000, [&] {
        const auto found = hashbound::find_with_wildcards<char>(
            {text.data(), text_side, text_side}, {pattern.data(), pattern_side, pattern_side}, '?');
        require(found.value.size() == expected, "the matches");
      });
      board.time(kind, "direct scan", 1'000'000, [&] {
        require(count_by_scan(text.data(), pattern.data()) == expected, "the matches");
      });
    }
    board.print_ratio({kind, "direct scan"}, {kind, "hashbound"});
    for (std::size_t at = 0; at + 1 < text.size(); at += 1 + nth_integer(at) % 2000) text[at] = '?';
  }
  board.print();
}

}  // namespace bench
