#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/verdict.hpp>
#include <hashbound/fingerprint/detail/rolling_base.hpp>

namespace hashbound::detail {

template <class Field>
auto prefix_hashes(const rolling_base<Field>& base, std::string_view text) {
  std::vector<typename Field::element> prefixes;
  prefixes.reserve(text.size() + 1);
  typename Field::element hash = 0;
  prefixes.push_back(hash);
  constexpr std::size_t piece = std::size_t{1} << 20;
  for (std::size_t at = 0; at < text.size(); at += piece) {
    check_interruption();
    for (const char byte : text.substr(at, piece))
      prefixes.push_back(hash = base.append(hash, byte));
  }
  return prefixes;
}

/// A part of a text: start[i] is the hash of the text up to the part's byte i.
template <class Field>
struct hashed_part {
  using element = typename Field::element;

  [[nodiscard]] element hash(std::size_t position, std::size_t count) const noexcept {
    return Field::subtract(start[position + count], base->shift(start[position], count));
  }

  /// Gallops, then bisects. Each comparison covers only bytes that are not yet taken for equal.
  [[nodiscard]] bounded<std::size_t> common_prefix(const hashed_part& other) const noexcept {
    std::size_t common = 0;
    std::size_t most = std::min(size, other.size);
    // A run without error compares ranges that depend on the strings alone. Those that differ are
    // half of `most` long at most, then a quarter, and so on.
    const double bound = static_cast<double>(most) / Field::size;
    for (std::size_t stride = 1; common < most;) {
      const std::size_t count = std::min(stride, (most - common + 1) / 2);
      if (hash(common, count) == other.hash(common, count)) {
        common += count;
        stride = 2 * count;
      } else {
        most = common + count - 1;
      }
    }
    return {common, common < 2 ? 0 : std::min(bound, 1.0)};
  }

  const rolling_base<Field>* base;
  const element* start;
  std::size_t size;
};

}  // namespace hashbound::detail
