#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include <hashbound/core/matrix_view.hpp>
#include <hashbound/fingerprint/detail/wildcard_filter.hpp>
#include <hashbound/probability/detail/rounds.hpp>

namespace hashbound::detail {

/// Reads the text row after row as one string, in which the pattern's rows stand a text's width
/// apart. An *offset* is an index into that string. The pattern must fit, and not be empty.
template <class Symbol>
class wildcard_search {
 public:
  wildcard_search(matrix_view<Symbol> text, matrix_view<Symbol> pattern, Symbol wildcard)
      : text_(text),
        pattern_(pattern),
        wildcard_(wildcard),
        reach_((pattern.rows() - 1) * text.columns() + pattern.columns()),
        candidates_(text.rows() * text.columns() - reach_ + 1) {
    for (std::size_t start = 0; start < candidates_.size(); start += text.columns()) {
      std::fill_n(candidates_.data() + start, text.columns() - pattern.columns() + 1, 1);
    }
  }

  /// The offsets of the matches. Tests lower `weights`, to count failures.
  bounded<std::vector<std::size_t>> run(const check_options& options,
                                        std::uint64_t weights = transform_prime) {
    generator draw{options.seed, stream_id::wildcard};
    double bound = candidate_count();
    while (!cheap_to_confirm()) {
      if (bound <= options.delta) return {offsets(), bound};
      filter(draw, weights);
      bound = as_bound(bound / static_cast<double>(weights));
    }
    std::vector<std::size_t> found = offsets();
    std::erase_if(found, [this](std::size_t offset) { return !matches_at(offset); });
    return {std::move(found), 0};
  }

 private:
  [[nodiscard]] double candidate_count() const {
    return static_cast<double>(std::ranges::count(candidates_, 1));
  }

  /// A round costs more than 16 comparisons for each symbol of the text.
  [[nodiscard]] bool cheap_to_confirm() const {
    return candidate_count() * static_cast<double>(pattern_.rows() * pattern_.columns()) <=
           16 * static_cast<double>(text_.rows() * text_.columns());
  }

  [[nodiscard]] std::vector<std::size_t> offsets() const {
    std::vector<std::size_t> found;
    for (std::size_t offset = 0; offset < candidates_.size(); ++offset) {
      if (candidates_[offset] != 0) found.push_back(offset);
    }
    return found;
  }

  [[nodiscard]] bool matches_at(std::size_t offset) const noexcept {
    const std::size_t top = offset / text_.columns();
    const std::size_t left = offset % text_.columns();
    for (std::size_t row = 0; row < pattern_.rows(); ++row) {
      for (std::size_t column = 0; column < pattern_.columns(); ++column) {
        const Symbol wanted = pattern_(row, column);
        const Symbol held = text_(top + row, left + column);
        if (wanted != held && wanted != wildcard_ && held != wildcard_) return false;
      }
    }
    return true;
  }

  [[nodiscard]] std::uint64_t code_of(Symbol symbol) const noexcept {
    return symbol == wildcard_
               ? 0
               : 1 + std::uint64_t{static_cast<std::make_unsigned_t<Symbol>>(symbol)};
  }

  /// Past the end come ordinary symbols, which are cheaper than wildcards.
  void load(std::size_t start, std::span<std::uint64_t> block) const noexcept {
    std::size_t row = start / text_.columns();
    std::size_t column = start % text_.columns();
    for (std::uint64_t& code : block) {
      code = row < text_.rows() ? code_of(text_(row, column)) : 1;
      if (++column == text_.columns()) column = 0, ++row;
    }
  }

  void filter(generator& draw, std::uint64_t weights) {
    const std::size_t size = std::bit_ceil(
        std::min(text_.rows() * text_.columns(), std::max<std::size_t>(3 * reach_, 1024)));
    std::vector<std::uint64_t> codes(size);
    for (std::size_t row = 0; row < pattern_.rows(); ++row) {
      for (std::size_t column = 0; column < pattern_.columns(); ++column) {
        codes[row * text_.columns() + column] = code_of(pattern_(row, column));
      }
    }
    wildcard_filter round{std::move(codes), draw, weights};
    std::vector<std::uint64_t> block(size);
    const std::size_t step = size - reach_ + 1;
    for (std::size_t start = 0; start < candidates_.size(); start += step) {
      const auto open =
          std::span{candidates_}.subspan(start).first(std::min(step, candidates_.size() - start));
      if (std::ranges::find(open, 1) == open.end()) continue;
      load(start, block);
      round.apply(block);
      for (std::size_t at = 0; at < open.size(); ++at) open[at] = block[at] == 0 ? open[at] : 0;
    }
  }

  matrix_view<Symbol> text_;
  matrix_view<Symbol> pattern_;
  Symbol wildcard_;
  /// From the pattern's first symbol to its last.
  std::size_t reach_;
  /// 1 at each offset that may be a match.
  std::vector<std::uint8_t> candidates_;
};

}  // namespace hashbound::detail
