// Lookups in batches, as a pipeline. Each step takes four keys through one stage each, and a stage
// prefetches what the next reads. So hashing overlaps with memory, and no burst fills its queues.

#include <hashbound/dictionary/dictionary.hpp>

#include <array>
#include <stdexcept>
#include <type_traits>

#include "dictionary/shard_set.hpp"

namespace hashbound {
namespace detail {
namespace {

/// One lookup under way.
class probe {
 public:
  [[gnu::always_inline]] void fetch_pilot(const dictionary_view& view, std::string_view key,
                                          std::uint64_t hash) {
    hash_ = hash;
    part_ = &view.part_of(key.size(), hash_);
    position_ = part_->shape.locate(hash_in_part(hash_));
    view.prefetch(part_->pilots + position_.bucket);
  }

  [[gnu::always_inline]] void fetch_tag(const dictionary_view& view, std::string_view key) {
    slot_ = view.slot_of(*part_, position_, key);
    view.prefetch(part_->tags + slot_);
    if (part_->layout >= row_layout::packed) view.prefetch(row());
  }

  [[gnu::always_inline]] void fetch_record(const dictionary_view& view, std::string_view key) {
    if (!view.has_tag(*part_, slot_, hash_)) {
      part_ = nullptr;
      return;
    }
    std::uint64_t start = row();
    if (part_->layout >= row_layout::packed) start = part_->records + view.offset_at(*part_, start);
    view.prefetch(start);
    view.prefetch(start + key.size() + 1);
  }

  [[nodiscard, gnu::always_inline]] std::optional<std::string_view> value(
      const dictionary_view& view, std::string_view key) const {
    if (part_ == nullptr) return std::nullopt;
    return dictionary_view::value_in(*part_, view.record_at(*part_, slot_), key);
  }

 private:
  [[nodiscard]] std::uint64_t row() const { return part_->rows + slot_ * part_->row_width; }

  /// Null once the key is known to be absent.
  const part_descriptor* part_;
  std::uint64_t hash_;
  bucket_position position_;
  std::uint64_t slot_;
};

/// The steps between two stages. The record, which is the farthest, gets twice as many.
constexpr std::size_t lag = 16;

/// `shards` is null for the one file `first`.
template <class Shards>
void run_pipeline(const dictionary_view& first, Shards shards,
                  std::span<const std::string_view> keys,
                  std::span<std::optional<std::string_view>> values) {
  constexpr std::size_t ring_size = 8 * lag;
  constexpr bool sharded = !std::is_null_pointer_v<Shards>;
  std::array<probe, ring_size> ring;
  std::array<const dictionary_view*, ring_size> views;
  const auto view = [&](std::size_t at) -> const dictionary_view& {
    return sharded ? *views[at % ring_size] : first;
  };
  for (std::size_t step = 0; step < keys.size() + 4 * lag; ++step) {
    // Before a stage has begun, its index wraps to a huge number.
    if (const std::size_t at = step; at < keys.size()) {
      if constexpr (sharded) views[at % ring_size] = &shards->shard_of(keys[at]);
      ring[at % ring_size].fetch_pilot(view(at), keys[at], first.hash_of(keys[at]));
    }
    if (const std::size_t at = step - lag; at < keys.size()) {
      ring[at % ring_size].fetch_tag(view(at), keys[at]);
    }
    if (const std::size_t at = step - 2 * lag; at < keys.size()) {
      ring[at % ring_size].fetch_record(view(at), keys[at]);
    }
    if (const std::size_t at = step - 4 * lag; at < keys.size()) {
      values[at] = ring[at % ring_size].value(view(at), keys[at]);
    }
  }
}

}  // namespace
}  // namespace detail

void dictionary::find_many(std::span<const std::string_view> keys,
                           std::span<std::optional<std::string_view>> values) const {
  if (keys.size() != values.size()) {
    throw std::invalid_argument{"find_many needs as many values as keys"};
  }
  if (only_ != nullptr) {
    detail::run_pipeline(*only_, nullptr, keys, values);
  } else {
    detail::run_pipeline(shards_->views.front(), shards_.get(), keys, values);
  }
}

}  // namespace hashbound
