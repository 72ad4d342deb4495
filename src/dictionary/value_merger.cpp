#include "dictionary/value_merger.hpp"

#include <algorithm>
#include <stdexcept>

#include <hashbound/dictionary/dictionary_builder.hpp>

#include "core/frame.hpp"
#include "dictionary/part_sorter.hpp"

namespace hashbound::detail {

record_pile value_merger::merged(std::span<record_pile> piles, const pairwise_key& hash) {
  spilled_.release_before(spilled_.size());
  spilled_ = byte_pile{*store_};
  long_values_.clear();
  // A part expects no more distinct keys than this, so the chains are short.
  const std::uint64_t most_keys = std::min(extent_of(piles).count, part_records * 9 / 8);
  chains_.assign(most_keys + 1, none);
  groups_.clear();
  groups_.reserve(most_keys);
  for (record_pile& pile : piles) {
    pile.drain([&](const staged_record& record) {
      add(group_of(record.key(), hash_of(hash, record.key())), record);
    });
  }

  record_pile result{*store_};
  for (group& each : groups_) {
    if (each.number != none) spill(each);
    const std::string_view bytes = each.bytes;
    const std::uint64_t number = each.number;
    result.append(bytes.substr(0, each.key_size),
                  each.number == none ? bytes.substr(each.key_size) : bytes_of(number),
                  each.value_size, 0);
  }
  groups_.clear();
  spilled_.close();
  return result;
}

value_merger::group& value_merger::group_of(std::string_view key, std::uint64_t hash) {
  std::uint32_t& first = chains_[multiply_high(hash, chains_.size())];
  for (std::uint32_t at = first; at != none; at = groups_[at].next) {
    if (groups_[at].key_size == key.size() && groups_[at].bytes.starts_with(key))
      return groups_[at];
  }
  groups_.push_back({std::string{key}, static_cast<std::uint32_t>(key.size()), 0, first, none});
  first = static_cast<std::uint32_t>(groups_.size() - 1);
  return groups_.back();
}

void value_merger::add(group& target, const staged_record& record) {
  if (std::uint64_t{target.value_size} + record.value_size > dictionary_builder::max_value_size) {
    throw std::invalid_argument{"the rows of one key are over the limit of 2048 MiB"};
  }
  target.value_size += record.value_size;
  if (record.is_set_aside()) {
    spill(target);
    long_values_[target.number].push_back(
        {load<std::uint64_t>(record.payload().data()), record.value_size, true});
  } else {
    target.bytes += record.payload();
    if (target.bytes.size() - target.key_size > largest_inline_value) spill(target);
  }
}

void value_merger::spill(group& source) {
  if (source.number == none) {
    source.number = static_cast<std::uint32_t>(long_values_.size());
    long_values_.emplace_back();
  }
  const std::string_view end = std::string_view{source.bytes}.substr(source.key_size);
  if (end.empty()) return;
  long_values_[source.number].push_back(
      {spilled_.size(), static_cast<std::uint32_t>(end.size()), false});
  spilled_.append(end);
  source.bytes.resize(source.key_size);
}

}  // namespace hashbound::detail
