#include "dictionary/dictionary_writer.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/parallel.hpp"
#include "platform/memory.hpp"

namespace hashbound::detail {

build_budget build_budget::of(const dictionary_options& options) {
  const std::size_t total = options.memory != 0 ? options.memory : platform::memory_limit() / 4;
  // The page that each group is filling, the output's buffer, and the program around the builder.
  constexpr std::size_t fixed = group_count * page_store::page_bytes + (std::size_t{12} << 20);
  const auto threads = static_cast<unsigned>(
      std::clamp<std::size_t>(total / 2 / part_builder::memory, 1, thread_count(options.threads)));
  const std::size_t free = total - std::min(total, fixed + threads * part_builder::memory);
  const unsigned split_bits =
      std::clamp(static_cast<unsigned>(std::bit_width(free / 4 / page_store::page_bytes)), 6U, 10U);
  return {threads, split_bits, free - std::min(free, page_store::page_bytes << split_bits)};
}

void check_record_sizes(std::size_t key_size, std::size_t value_size) {
  const auto check = [](const char* what, std::size_t size, std::size_t limit) {
    if (size <= limit) return;
    throw std::invalid_argument{std::string{"a "} + what + " of " + std::to_string(size) +
                                " bytes is over the limit of " + std::to_string(limit >> 20) +
                                " MiB"};
  };
  check("key", key_size, dictionary_builder::max_key_size);
  check("value", value_size, dictionary_builder::max_value_size);
}

const dictionary_options& for_dictionary(const dictionary_options& options) {
  if (options.duplicates != duplicate_policy::all) return options;
  throw std::invalid_argument{"a dictionary has one value for a key: only a table keeps them all"};
}

dictionary_writer::dictionary_writer(const std::filesystem::path& path,
                                     const dictionary_options& options, output_terms terms,
                                     std::uint32_t later_levels, unsigned fingerprint_bits)
    : options_(options),
      terms_(std::move(terms)),
      later_levels_(later_levels),
      fingerprint_bits_(fingerprint_bits),
      budget_(build_budget::of(options)),
      output_(path),
      store_(output_, budget_.stored_bytes),
      sorter_(store_, new_file_key(options.seed, hash_role::first), budget_.split_bits,
              fingerprint_bits == 0),
      long_values_(store_) {}

template <class Hash>
[[gnu::always_inline]] inline void dictionary_writer::stage(std::string_view key,
                                                            std::string_view value,
                                                            std::uint64_t position,
                                                            const Hash& hash) {
  if (value.size() <= largest_inline_value) [[likely]] {
    sorter_.add(key, value, value.size(), position, hash);
  } else {
    sorter_.add(key, bytes_of(long_values_.size()), value.size(), position, hash);
    long_values_.append(value);
  }
}

void dictionary_writer::add(std::string_view key, std::string_view value, std::uint64_t position) {
  ++records_added_;
  stage(key, value, position, [&] { return sorter_.hash_of(key); });
}

void dictionary_writer::add_many(std::span<const std::string_view> keys,
                                 std::span<const std::string_view> values,
                                 std::span<const std::uint64_t> positions) {
  // Spreading pays only for batches: records that come one by one lose more than it saves.
  if (!keys.empty()) sorter_.spread_if_large(keys[0], records_added_);
  if (!sorter_.has_spread()) {
    for (std::size_t at = 0; at < keys.size(); ++at) add(keys[at], values[at], positions[at]);
    return;
  }
  // With the hashes known, the processor can follow the writes to many piles at once.
  const std::span<std::uint64_t> hashes = hashes_.take(keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) hashes[at] = sorter_.hash_of(keys[at]);
  records_added_ += keys.size();
  for (std::size_t at = 0; at < keys.size(); ++at) {
    stage(keys[at], values[at], positions[at], [hash = hashes[at]] { return hash; });
  }
}

void dictionary_writer::finish(progress report, const std::optional<table_extras>& table) {
  if (fingerprint_bits_ != 0 && records_added_ > most_dropped_keys) {
    throw std::invalid_argument{"one file can drop at most 2^40 keys: build a folder of shards"};
  }
  report_ = std::move(report);
  long_values_.close();
  file_assembler file{output_, store_, table};
  if (table) optional_tail_ = table->optional_tail;
  totals_.part_bits = sorter_.close();
  sorter_.hand_over(useful_threads(), [&](sorted_part part) {
    waiting_.push_back(std::move(part));
    if (waiting_.size() >= std::size_t{32} * budget_.threads) build_waiting_parts(file);
  });
  build_waiting_parts(file);
  if (is_refused()) repeat_.throw_if_found();
  file.finish(options_.seed, totals_, terms_);
}

unsigned dictionary_writer::useful_threads() const noexcept {
  return static_cast<unsigned>(
      std::min<std::uint64_t>(budget_.threads, records_added_ / 16384 + 1));
}

void dictionary_writer::build_waiting_parts(file_assembler& file) {
  const unsigned threads = useful_threads();
  while (builders_.size() < threads)
    builders_.emplace_back(options_, store_, later_levels_, optional_tail_, fingerprint_bits_);
  parallel_in_order(waiting_.size(), threads, [&](std::size_t task, unsigned worker) {
    const std::uint64_t records = extent_of(waiting_[task].piles).count;
    return [this, &file, worker, records, image = builders_[worker].build(waiting_[task])] {
      repeat_.offer(builders_[worker].repeat());
      // A refused build goes on, to find the repeat that comes first in the input.
      if (!is_refused()) write(image, builders_[worker], file);
      records_done_ += records;
      if (report_ && records != 0) {
        report_(static_cast<double>(records_done_) / static_cast<double>(records_added_));
      }
    };
  });
  waiting_.clear();
}

void dictionary_writer::write(const part_image& image, const part_builder& builder,
                              file_assembler& file) {
  totals_.key_bytes += image.key_bytes;
  totals_.value_bytes += image.value_bytes;
  file.add_part(image, [&](const value_insert& insert) {
    builder.for_each_stretch(insert, long_values_,
                             [&file](const byte_pile& pile, std::uint64_t at, std::uint64_t size) {
                               file.append(pile, at, size);
                             });
  });
}

bool dictionary_writer::is_refused() const noexcept {
  return options_.duplicates == duplicate_policy::error && repeat_.found();
}

}  // namespace hashbound::detail
