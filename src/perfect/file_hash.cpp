#include <hashbound/perfect/detail/file_hash.hpp>

#include <array>
#include <cstddef>

namespace hashbound::detail {
namespace {

hash_key version_1_key(const seed& source, hash_role role) noexcept {
  constexpr std::array streams{stream_id::first_hash, stream_id::second_hash, stream_id::shard};
  return {source, streams[static_cast<std::size_t>(role)]};
}

}  // namespace

pairwise_key new_file_key(const seed& source, hash_role role) noexcept {
  constexpr std::array streams{stream_id::first_pairwise_hash, stream_id::second_pairwise_hash,
                               stream_id::pairwise_shard};
  return {source, streams[static_cast<std::size_t>(role)]};
}

file_hash::file_hash(const seed& source, hash_role role, std::uint32_t version) noexcept
    : key_(version == 1 ? either_key{.universal = version_1_key(source, role)}
                        : either_key{.pairwise = new_file_key(source, role)}),
      last_multiplier_(version == 1 ? key_.universal.last_multiplier : mix_multiplier),
      three_word_sizes_(version == 1 ? 0 : three_word_sizes) {}

}  // namespace hashbound::detail
