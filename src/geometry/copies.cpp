#include "geometry/copies.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/hash/universal_hash.hpp>

namespace hashbound::detail {
namespace {

std::uint64_t digest_term(std::uint64_t hash, std::size_t row) noexcept {
  return hash * (2 * row + 1);
}

}  // namespace

std::uint64_t digest_of(const point_rows& points, const seed& source) {
  const universal_hash hash{source};
  std::uint64_t digest = 0;
  points.pass(1, [&](std::size_t first, std::size_t end, unsigned /*worker*/) {
    for (std::size_t row = first; row < end; ++row)
      digest += digest_term(hash(points.bytes_of(row)), row);
  });
  return digest;
}

copy_chains find_copies(const point_rows& points, const seed& source, unsigned threads) {
  const universal_hash hash{source};
  std::vector<std::pair<std::uint64_t, std::uint32_t>> hashed(points.size());
  points.pass(threads, [&](std::size_t first, std::size_t end, unsigned /*worker*/) {
    for (std::size_t row = first; row < end; ++row)
      hashed[row] = {hash(points.bytes_of(row)), static_cast<std::uint32_t>(row)};
  });
  std::uint64_t digest = 0;
  for (const auto& [own, row] : hashed) digest += digest_term(own, row);
  std::ranges::sort(hashed);
  std::vector<std::uint32_t> links;
  std::vector<std::uint8_t> marks;
  for (std::size_t at = 1; at < hashed.size(); ++at) {
    if (at % 4096 == 0) check_interruption();
    const auto [own, row] = hashed[at];
    const auto [other, before] = hashed[at - 1];
    if (own != other || points.bytes_of(row) != points.bytes_of(before)) continue;
    links.resize(hashed.size());
    marks.resize(hashed.size());
    links[before] = row;
    marks[row] = 1;
  }
  return {std::move(links), std::move(marks), digest};
}

}  // namespace hashbound::detail
