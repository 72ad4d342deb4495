// Lookups in batches, as a pipeline. Each step takes four keys through one stage each, and a stage
// prefetches what the next reads. So hashing overlaps with memory, and no burst fills its queues.

#include <hashbound/dictionary/dictionary.hpp>

#include <array>
#include <stdexcept>

namespace hashbound {
namespace detail {
namespace {

/// One lookup under way.
class probe {
 public:
  [[gnu::always_inline]] void fetch_pilot(const dictionary_view& view, std::string_view key) {
    hash_ = view.hash_of(key);
    part_ = &view.part_of(key.size(), hash_);
    position_ = part_->shape.locate(hash_in_part(hash_));
    view.prefetch(part_->pilots + position_.bucket);
  }

  void fetch_tag(const dictionary_view& view, std::string_view key) {
    slot_ = view.slot_of(*part_, position_, key);
    view.prefetch(part_->tags + slot_);
    if (part_->layout >= row_layout::packed) view.prefetch(row());
  }

  void fetch_record(const dictionary_view& view, std::string_view key) {
    if (!view.has_tag(*part_, slot_, hash_)) {
      part_ = nullptr;
      return;
    }
    std::uint64_t start = row();
    if (part_->layout >= row_layout::packed) start = part_->records + view.offset_at(*part_, start);
    view.prefetch(start);
    view.prefetch(start + key.size() + 1);
  }

  [[nodiscard]] std::optional<std::string_view> value(const dictionary_view& view,
                                                      std::string_view key) const {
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

}  // namespace
}  // namespace detail

void dictionary::find_many(std::span<const std::string_view> keys,
                           std::span<std::optional<std::string_view>> values) const {
  using detail::lag;
  if (keys.size() != values.size()) {
    throw std::invalid_argument{"find_many needs as many values as keys"};
  }
  const detail::dictionary_view& view = *view_;
  std::array<detail::probe, 8 * lag> ring;
  for (std::size_t step = 0; step < keys.size() + 4 * lag; ++step) {
    // Before a stage has begun, its index wraps to a huge number.
    if (const std::size_t at = step; at < keys.size()) {
      ring[at % ring.size()].fetch_pilot(view, keys[at]);
    }
    if (const std::size_t at = step - lag; at < keys.size()) {
      ring[at % ring.size()].fetch_tag(view, keys[at]);
    }
    if (const std::size_t at = step - 2 * lag; at < keys.size()) {
      ring[at % ring.size()].fetch_record(view, keys[at]);
    }
    if (const std::size_t at = step - 4 * lag; at < keys.size()) {
      values[at] = ring[at % ring.size()].value(view, keys[at]);
    }
  }
}

}  // namespace hashbound
