#include <hashbound/hash/pairwise_hash.hpp>

#include "hash/long_hash.hpp"

namespace hashbound {

void pairwise_hash::stream::update(std::string_view bytes) noexcept {
  using detail::block_bytes;
  char* tail = pending_.data() + detail::stripe_bytes;
  while (!bytes.empty()) {
    const std::size_t held = size_ % block_bytes;
    std::size_t taken = 0;
    if (held == 0 && bytes.size() >= block_bytes) {
      size_ += taken = bytes.size() - bytes.size() % block_bytes;
      absorb(bytes.substr(0, taken));
    } else {
      size_ += taken = bytes.copy(tail + held, block_bytes - held);
      if (held + taken == block_bytes) absorb({tail, block_bytes});
    }
    bytes.remove_prefix(taken);
  }
}

void pairwise_hash::stream::absorb(std::string_view blocks) noexcept {
  polynomial_ = detail::absorb_stripes(*key_, polynomial_, blocks.data(), blocks.size(),
                                       size_ - blocks.size());
  blocks.copy(pending_.data(), detail::stripe_bytes, blocks.size() - detail::stripe_bytes);
}

std::uint64_t pairwise_hash::stream::value() const noexcept {
  const std::string_view tail{pending_.data() + detail::stripe_bytes, size_ % detail::block_bytes};
  if (size_ == tail.size()) return detail::mix_downwards(hash_of(*key_, tail));
  const detail::uint128 digest =
      absorb_stripes(*key_, polynomial_, tail.data(), tail.size(), size_ - tail.size());
  return detail::mix(key_->strings(digest));
}

}  // namespace hashbound
