// Batches of lookups in a file that has dropped its keys. As in find_many.cpp, each step takes
// several keys through one stage each, and a stage prefetches what the next reads:
//
//   pilot -> fingerprint, and a record's offsets -> the answer
//
// There are only two far accesses, so instructions count: each stage passes on the few words that
// the next needs, and the steps in the middle of a run ask for no bounds.

#include <algorithm>
#include <array>
#include <type_traits>

#include "dictionary/dictionary_file.hpp"

namespace hashbound::detail {
namespace {

using found_record = std::optional<std::string_view>;

[[gnu::always_inline]] inline std::string_view key_bytes_of(std::string_view key) { return key; }
[[gnu::always_inline]] inline std::string_view key_bytes_of(const std::int64_t& key) {
  return bytes_of(key);
}

/// An Answer is a found_record, or a byte that only says whether there is one.
template <bool Sharded, class Key, class Answer>
class print_pipeline {
 public:
  print_pipeline(const shard_set& shards, const Key* keys, Answer* answers)
      : shards_(&shards),
        first_(shards.views.data()),
        prints_(shards.fingerprints.get()),
        keys_(keys),
        answers_(answers) {}

  [[gnu::always_inline]] void run(std::size_t count) {
    for (std::size_t step = 0; step < count + 2 * lag; ++step) {
      for (; step >= 2 * lag && step < count; ++step) {
        answer(step - 2 * lag);
        fetch_fingerprint(step - lag);
        fetch_pilot(step);
      }
      // Before a stage has begun, its index wraps to a huge number.
      if (step - 2 * lag < count) answer(step - 2 * lag);
      if (step - lag < count) fetch_fingerprint(step - lag);
      if (step < count) fetch_pilot(step);
    }
  }

 private:
  /// An integer's step is quicker, so more of them fit into one wait for memory.
  static constexpr std::size_t lag = std::is_integral_v<Key> ? 32 : 16;
  static constexpr bool gives_records = std::is_same_v<Answer, found_record>;

  struct awaiting_pilot {
    const dictionary_view* view;
    /// Null if the key is turned away.
    const part_descriptor* part;
    bucket_position position;
    std::uint64_t hash;
  };

  struct awaiting_fingerprint {
    const dictionary_view* view;
    const part_descriptor* part;
    std::uint64_t slot;
    fingerprinter::stored_bits bits;
  };

  [[gnu::always_inline]] void fetch_pilot(std::size_t at) {
    const std::string_view key = key_bytes_of(keys_[at]);
    const dictionary_view& view = Sharded ? shards_->shard_of(key) : *first_;
    const std::uint64_t hash = first_->first_hash()(key);
    const part_descriptor& part = view.part_of(mixed_group, hash);
    awaiting_pilot& own = pilots_[at % lag];
    if constexpr (Sharded) own.view = &view;
    own.part = &part;
    own.hash = hash;
    own.position = part.shape.locate(hash_in_part(hash));
    view.prefetch(part.pilots + own.position.bucket);
    if (is_turned_away(part, hash)) [[unlikely]] {
      own.part = nullptr;
    }
  }

  [[gnu::always_inline]] void fetch_fingerprint(std::size_t at) {
    const awaiting_pilot& known = pilots_[at % lag];
    const dictionary_view& view = Sharded ? *known.view : *first_;
    awaiting_fingerprint& own = fingerprints_[at % lag];
    const part_descriptor* part = known.part;
    const std::uint64_t slot =
        part == nullptr ? no_slot
                        : view.slot_of(*part, known.position, key_bytes_of(keys_[at]), known.hash);
    if (part == nullptr || slot >= part->count) [[unlikely]] {
      own.bits.word = nullptr;
      return;
    }
    const fingerprinter::stored_bits bits = prints_->locate(view, *part, slot);
    __builtin_prefetch(bits.word);
    __builtin_prefetch(bits.word + 7);
    own.bits = bits;
    if constexpr (gives_records) {
      own = {&view, part, slot, bits};
      if (part->layout == row_layout::fixed) return;
      const std::uint64_t row = part->rows + slot * part->row_width;
      view.prefetch(row);
      view.prefetch(row + part->row_width + 7);
    }
  }

  [[gnu::always_inline]] void answer(std::size_t at) {
    const awaiting_fingerprint& own = fingerprints_[at % lag];
    const bool is_accepted =
        own.bits.word != nullptr && prints_->read(own.bits) == (*prints_)(key_bytes_of(keys_[at]));
    if constexpr (gives_records) {
      const std::string_view record =
          is_accepted ? own.view->record_at(*own.part, own.slot) : std::string_view{};
      if (record.data() == nullptr) return answers_[at].reset();
      __builtin_prefetch(record.data());
      __builtin_prefetch(record.data() + record.size());
      answers_[at].emplace(record.data(), record.size());
    } else {
      answers_[at] = is_accepted ? 1 : 0;
    }
  }

  const shard_set* shards_;
  const dictionary_view* first_;
  const fingerprinter* prints_;
  const Key* keys_;
  Answer* answers_;
  std::array<awaiting_pilot, lag> pilots_;
  std::array<awaiting_fingerprint, lag> fingerprints_;
};

template <bool Sharded, class Key, class Answer>
[[gnu::noinline]] void run_print_pipeline(const shard_set& shards, std::span<const Key> keys,
                                          Answer* __restrict answers) {
  print_pipeline<Sharded, Key, Answer>{shards, keys.data(), answers}.run(keys.size());
}

std::size_t answer_in_stages(const shard_set& shards, std::span<const std::string_view> keys,
                             found_record* values) {
  return find_in_stages(shards, keys, values);
}

template <class Key>
std::size_t answer_in_stages(const shard_set& shards, std::span<const Key> keys,
                             std::uint8_t* marks) {
  std::array<std::string_view, 512> some;
  std::array<found_record, some.size()> values;
  const std::size_t count = std::min(keys.size(), some.size());
  for (std::size_t at = 0; at < count; ++at) some[at] = key_bytes_of(keys[at]);
  const std::size_t done = find_in_stages(shards, {some.data(), count}, values.data());
  for (std::size_t at = 0; at < done; ++at) marks[at] = values[at] ? 1 : 0;
  return done;
}

template <class Key, class Answer>
void answer_all(const shard_set& shards, std::span<const Key> keys, Answer* answers) {
  constexpr std::size_t longest_run = 4096;
  shards.disk->expect(keys.size());
  while (!keys.empty()) {
    auto run = keys.first(std::min(longest_run, keys.size()));
    if (shards.disk->begin_step(keys.size())) [[unlikely]] {
      run = keys.first(answer_in_stages(shards, keys, answers));
    } else if (shards.router) {
      run_print_pipeline<true>(shards, run, answers);
    } else {
      run_print_pipeline<false>(shards, run, answers);
    }
    keys = keys.subspan(run.size());
    answers += run.size();
  }
}

}  // namespace

void find_by_fingerprint(const shard_set& shards, std::span<const std::string_view> keys,
                         std::optional<std::string_view>* values) {
  answer_all(shards, keys, values);
}

void find_by_fingerprint(const shard_set& shards, std::span<const std::string_view> keys,
                         std::uint8_t* marks) {
  answer_all(shards, keys, marks);
}

void find_by_fingerprint(const shard_set& shards, std::span<const std::int64_t> keys,
                         std::uint8_t* marks) {
  answer_all(shards, keys, marks);
}

}  // namespace hashbound::detail
