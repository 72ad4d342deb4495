#include "dictionary/dictionary_writer.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <string>
#include <utility>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "platform/memory.hpp"

namespace hashbound::detail {
namespace {

/// Calls visit(bytes) for the pieces of a stretch of a closed pile.
template <class Visit>
void for_each_piece(const byte_pile& pile, std::uint64_t offset, std::uint64_t size,
                    scratch<char>& window, const Visit& visit) {
  for (const std::uint64_t end = offset + size; offset < end; offset += streaming_stride) {
    const std::span<char> piece = window.take(std::min(streaming_stride, end - offset));
    pile.read(offset, piece);
    visit({piece.data(), piece.size()});
  }
}

}  // namespace

build_budget build_budget::of(const dictionary_options& options) {
  const std::size_t total = options.memory != 0 ? options.memory : platform::memory_limit() / 4;
  // The page that each group is filling, the output's buffer, and the program around the builder.
  constexpr std::size_t fixed = group_count * page_store::page_bytes + (std::size_t{12} << 20);
  const auto threads = static_cast<unsigned>(
      std::clamp<std::size_t>(total / 2 / part_builder::memory, 1, thread_count(options.threads)));
  const std::size_t free = total - std::min(total, fixed + threads * part_builder::memory);
  const auto split_bits = static_cast<unsigned>(
      std::clamp<std::size_t>(std::bit_width(free / 4 / page_store::page_bytes), 6, 10));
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

void check_key_count(std::string_view name, std::uint64_t keys, std::uint64_t min_keys) {
  if (keys >= min_keys) return;
  throw std::invalid_argument{escaped(name) + ": not written, because the input has " +
                              std::to_string(keys) + (keys == 1 ? " key" : " keys") +
                              ", fewer than --min-keys " + std::to_string(min_keys)};
}

const dictionary_options& for_dictionary(const dictionary_options& options) {
  if (options.duplicates != duplicate_policy::all) return options;
  throw std::invalid_argument{"a dictionary has one value for a key: only a table keeps them all"};
}

dictionary_writer::dictionary_writer(const std::filesystem::path& path,
                                     const dictionary_options& options, std::uint64_t min_keys,
                                     std::uint32_t later_levels)
    : options_(options),
      min_keys_(min_keys),
      later_levels_(later_levels),
      budget_(build_budget::of(options)),
      output_(path),
      store_(output_, budget_.stored_bytes),
      sorter_(store_, new_file_key(options.seed, hash_role::first), budget_.split_bits),
      long_values_(store_),
      directory_(store_) {}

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
  report_ = std::move(report);
  long_values_.close();
  const std::size_t header_size = table ? sizeof(table_header) : sizeof(dictionary_header);
  output_.append(std::string(header_size, '\0'));
  if (table) {
    // Next to the header, so that opening the file reads one place.
    append(table->schema);
    optional_tail_ = table->optional_tail;
  }
  header_.part_bits = sorter_.close();
  sorter_.hand_over(useful_threads(), [this](sorted_part part) {
    waiting_.push_back(std::move(part));
    if (waiting_.size() >= std::size_t{32} * budget_.threads) build_waiting_parts();
  });
  build_waiting_parts();
  if (is_refused()) repeat_.throw_if_found();
  check_key_count(output_.name(), header_.common.key_count - (table ? table->other_records : 0),
                  min_keys_);

  align();
  header_.directory = output_.size();
  directory_.close();
  for_each_piece(directory_, 0, directory_.size(), window_,
                 [this](std::string_view piece) { append(piece); });
  header_.common.file_size = output_.size();
  header_.common.body_checksum = checksum_.value();
  header_.common.seed = options_.seed.words();
  table_header whole{header_, 0, 0, 0, 0};
  if (table) {
    whole = {header_, header_size, table->schema.size(), checksum(table->schema),
             table->source_rows};
    whole.records.common.required_features = table_feature;
  }
  output_.commit(seal_header(dictionary_kind, bytes_of(whole).substr(0, header_size)));
}

unsigned dictionary_writer::useful_threads() const noexcept {
  return static_cast<unsigned>(
      std::min<std::uint64_t>(budget_.threads, records_added_ / 16384 + 1));
}

void dictionary_writer::build_waiting_parts() {
  const unsigned threads = useful_threads();
  while (builders_.size() < threads)
    builders_.emplace_back(options_, store_, later_levels_, optional_tail_);
  parallel_in_order(waiting_.size(), threads, [&](std::size_t task, unsigned worker) {
    const std::uint64_t records = extent_of(waiting_[task].piles).count;
    return [this, worker, records, image = builders_[worker].build(waiting_[task])] {
      repeat_.offer(builders_[worker].repeat());
      // A refused build goes on, to find the repeat that comes first in the input.
      if (!is_refused()) write(image, builders_[worker]);
      records_done_ += records;
      if (report_ && records != 0) {
        report_(static_cast<double>(records_done_) / static_cast<double>(records_added_));
      }
    };
  });
  waiting_.clear();
}

void dictionary_writer::write(const part_image& image, const part_builder& builder) {
  align();
  part_descriptor part = image.descriptor;
  for (std::uint64_t* offset : {&part.pilots, &part.tags, &part.rows, &part.records}) {
    *offset += output_.size();
  }
  directory_.append(bytes_of(part));
  header_.common.key_count += part.count;
  header_.key_bytes += image.key_bytes;
  header_.value_bytes += image.value_bytes;
  std::size_t done = 0;
  for (const value_insert& insert : image.inserts) {
    append(image.bytes.substr(done, insert.at - done));
    done = insert.at;
    builder.for_each_stretch(insert, long_values_,
                             [this](const byte_pile& pile, std::uint64_t at, std::uint64_t size) {
                               for_each_piece(pile, at, size, window_,
                                              [this](std::string_view piece) { append(piece); });
                             });
  }
  append(image.bytes.substr(done));
}

void dictionary_writer::append(std::string_view bytes) {
  checksum_.update(bytes);
  output_.append(bytes);
}

void dictionary_writer::align() { append(std::string(-output_.size() % part_alignment, '\0')); }

bool dictionary_writer::is_refused() const noexcept {
  return options_.duplicates == duplicate_policy::error && repeat_.found();
}

}  // namespace hashbound::detail
