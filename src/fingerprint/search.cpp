#include <hashbound/fingerprint/search.hpp>

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <tuple>

#include "fingerprint/karp_rabin.hpp"

namespace hashbound {
namespace {

/// Matches are confirmed, so the faster field costs no certainty.
using base = detail::rolling_base<detail::mersenne_field<61>>;

}  // namespace

std::vector<std::size_t> find_all(std::string_view text, std::string_view pattern,
                                  const seed& source) {
  std::vector<std::size_t> positions;
  detail::karp_rabin(text, {&pattern, 1}, *std::make_unique<base>(source), source, std::equal_to{},
                     [&](std::size_t position, std::size_t) { positions.push_back(position); });
  return positions;
}

std::vector<pattern_match> find_all_of(std::string_view text,
                                       std::span<const std::string_view> patterns,
                                       const seed& source) {
  struct group {
    std::vector<std::string_view> patterns;
    std::vector<std::size_t> indices;
  };
  std::map<std::size_t, group> by_size;
  for (std::size_t index = 0; index < patterns.size(); ++index) {
    group& own = by_size[patterns[index].size()];
    own.patterns.push_back(patterns[index]);
    own.indices.push_back(index);
  }
  const auto powers = std::make_unique<base>(source);
  std::vector<pattern_match> matches;
  for (const auto& sized : by_size) {
    const auto earlier = static_cast<std::ptrdiff_t>(matches.size());
    detail::karp_rabin(text, sized.second.patterns, *powers, source, std::equal_to{},
                       [&](std::size_t position, std::size_t index) {
                         matches.push_back({position, sized.second.indices[index]});
                       });
    std::ranges::inplace_merge(
        matches, matches.begin() + earlier, [](const pattern_match& a, const pattern_match& b) {
          return std::tie(a.position, a.pattern) < std::tie(b.position, b.pattern);
        });
  }
  return matches;
}

}  // namespace hashbound
