#include "dictionary/record_copier.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/file.hpp"
#include "dictionary/dictionary_file.hpp"

namespace hashbound::detail {
namespace {

/// The steps of dictionary_view::find(), on copies. It leaves out the tag, which would take as long
/// to read as the row does. Like the view, it trusts no offset.
class copied_lookup {
 public:
  copied_lookup(const dictionary_view& view, std::size_t shard, const record_copier::reader& read,
                std::string& room)
      : view_(&view), shard_(shard), read_(&read), room_(&room) {}

  /// Sets `value`, which then lies in the room. False if some bytes could not be copied.
  bool find(std::string_view key, std::optional<std::string_view>& value) {
    const std::uint64_t hash = view_->first_hash()(key);
    const part_descriptor& part = view_->part_of(key.size(), hash);
    value.reset();
    if (part.count == 0) return true;
    const bucket_position position = part.shape.locate(hash_in_part(hash));
    if (!copy(part.pilots + position.bucket, 1)) return false;
    const auto pilot = load<std::uint8_t>(room_->data());
    if (pilot == 0 && !copy(view_->overflow_of(part))) return false;
    const std::uint64_t slot =
        pilot == 0 ? view_->slot_in(*room_, key, hash) : part.shape.slot(position, pilot);
    if (slot >= part.count) return true;
    if (!copy_row_or_record(part, part.rows + slot * part.row_width)) return false;
    const std::string_view record =
        part.layout == row_layout::padded ? dictionary_view::padded_record(*room_) : *room_;
    if (record.data() == nullptr) return false;
    value = dictionary_view::value_in(part, record, key);
    return true;
  }

 private:
  bool copy_row_or_record(const part_descriptor& part, std::uint64_t row) {
    if (part.layout == row_layout::fixed) return copy(row, part.row_width);
    if (part.row_width == 0) return false;
    if (part.layout == row_layout::padded) return copy(row, part.row_width);
    // Both ends of the record are read as whole words.
    if (part.row_width >= 8 || !copy(row, part.row_width + 8)) return false;
    const std::uint64_t mask = low_bits(8 * part.row_width);
    const std::uint64_t begin = load<std::uint64_t>(room_->data()) & mask;
    const std::uint64_t end = load<std::uint64_t>(room_->data() + part.row_width) & mask;
    return copy(part.records + begin, end - begin);
  }

  bool copy(std::uint64_t offset, std::uint64_t size) { return copy(view_->slice(offset, size)); }

  bool copy(std::string_view mapped) {
    if (mapped.data() == nullptr || mapped.size() > record_copier::most_copied_bytes) return false;
    room_->resize(mapped.size());
    const auto offset = static_cast<std::size_t>(mapped.data() - view_->bytes().data());
    return (*read_)(shard_, offset, *room_);
  }

  const dictionary_view* view_;
  std::size_t shard_;
  const record_copier::reader* read_;
  std::string* room_;
};

void find_in_mapping(const dictionary& records, std::span<const std::size_t> places,
                     std::span<const std::string_view> keys,
                     std::span<std::optional<std::string_view>> values) {
  std::vector<std::string_view> wanted(places.size());
  std::ranges::transform(places, wanted.begin(), [keys](std::size_t at) { return keys[at]; });
  std::vector<std::optional<std::string_view>> found(places.size());
  find_whole(records, wanted, found);
  for (std::size_t at = 0; at < places.size(); ++at) values[places[at]] = found[at];
}

}  // namespace

void record_copier::find(const dictionary& records, std::span<const std::string_view> keys,
                         std::span<std::optional<std::string_view>> values) {
  const shard_set& shards = dictionary_access::shards_of(records);
  file source;
  std::size_t open_shard = shards.views.size();
  find(records, keys, values, [&](std::size_t shard, std::size_t offset, std::span<char> buffer) {
    if (std::exchange(open_shard, shard) != shard) {
      source = open_again(shards.views[shard].name(), shards.files[shard]);
    }
    return source.is_open() && platform::read_cached(source.descriptor(), offset, buffer);
  });
}

void record_copier::find(const dictionary& records, std::span<const std::string_view> keys,
                         std::span<std::optional<std::string_view>> values, const reader& read) {
  const shard_set& shards = dictionary_access::shards_of(records);
  std::vector<std::pair<std::size_t, std::size_t>> by_shard(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) {
    by_shard[at] = {shards.router ? (*shards.router)(keys[at]) : 0, at};
  }
  if (shards.router) std::ranges::sort(by_shard);
  copies_.resize(keys.size());
  // A file that is not cached is best left to the mapping, which reads many pages at once. So the
  // copying ends once it has failed for more than one key in eight, with some grace at the start.
  std::size_t credit = 64;
  std::vector<std::size_t> left;
  for (const auto& [shard, at] : by_shard) {
    const dictionary_view& view = shards.views[shard];
    if (credit != 0 && copied_lookup{view, shard, read, copies_[at]}.find(keys[at], values[at])) {
      ++credit;
    } else {
      credit -= std::min<std::size_t>(credit, 7);
      left.push_back(at);
    }
  }
  find_in_mapping(records, left, keys, values);
}

}  // namespace hashbound::detail
