#include <hashbound/hash/universal_hash.hpp>

#include <algorithm>

#include "hash/long_hash.hpp"

namespace hashbound {
namespace detail {
namespace {

/// The digest of a string of `total_size` bytes, given the polynomial of some leading blocks and
/// the `rest` that follows them.
std::uint64_t close_polynomial(const hash_key& key, uint128 polynomial, std::string_view rest,
                               std::uint64_t total_size) noexcept {
  const std::size_t tail_size = rest.size() % row_bytes;
  const std::size_t rows_size = rest.size() - tail_size;
  const std::uint64_t tail = piece_digest(key, rest.data() + rows_size, tail_size);
  polynomial = absorb_rows(key, polynomial, rest.data(), rows_size);
  polynomial = horner_step(polynomial, key.point, join_halves(total_size, tail));
  return fold(key.long_multiplier, polynomial) + key.long_offset;
}

}  // namespace

std::uint64_t long_digest(const hash_key& key, const char* data, std::size_t size) noexcept {
  return close_polynomial(key, 1, {data, size}, size);
}

}  // namespace detail

void universal_hash::stream::update(std::string_view bytes) noexcept {
  using detail::block_bytes;
  while (!bytes.empty()) {
    const std::size_t held = size_ % block_bytes;
    std::size_t taken = 0;
    if (held == 0 && bytes.size() >= block_bytes) {
      taken = bytes.size() - bytes.size() % block_bytes;
      polynomial_ = absorb_rows(*key_, polynomial_, bytes.data(), taken);
    } else {
      taken = bytes.copy(pending_.data() + held, block_bytes - held);
      if (held + taken == block_bytes) {
        polynomial_ = absorb_rows(*key_, polynomial_, pending_.data(), block_bytes);
      }
    }
    size_ += taken;
    bytes.remove_prefix(taken);
  }
}

std::uint64_t universal_hash::stream::value() const noexcept {
  const std::string_view rest{pending_.data(), size_ % detail::block_bytes};
  if (size_ < detail::row_bytes) return hash_of(*key_, rest);
  return finish(*key_, detail::close_polynomial(*key_, polynomial_, rest, size_));
}

}  // namespace hashbound
