// Batches of lookups in a file that has dropped its keys. As in find_many.cpp, each step takes
// several keys through one stage each, and a stage prefetches what the next reads:
//
//   pilot -> fingerprint, and a record's offsets -> the answer

#include <algorithm>
#include <array>

#include "dictionary/dictionary_file.hpp"

namespace hashbound::detail {
namespace {

struct alignas(64) print_probe {
  const dictionary_view* view;
  const part_descriptor* part;
  std::uint64_t hash;
  std::uint64_t fingerprint;
  bucket_position position;
  std::uint64_t slot;
};

constexpr std::size_t print_lag = 16;
constexpr std::size_t print_ring = 64;
constexpr std::size_t print_run = 4096;

using found_record = std::optional<std::string_view>;

[[gnu::always_inline]] inline void fetch_answer(const print_probe& /*own*/,
                                                const std::uint8_t* /*out*/) {}

[[gnu::always_inline]] inline void fetch_answer(const print_probe& own,
                                                const found_record* /*out*/) {
  if (own.part->layout == row_layout::fixed) return;
  const std::uint64_t row = own.part->rows + own.slot * own.part->row_width;
  own.view->prefetch(row);
  own.view->prefetch(row + own.part->row_width + 7);
}

[[gnu::always_inline]] inline void give_answer(const print_probe& /*own*/, bool is_accepted,
                                               std::uint8_t& out) {
  out = is_accepted ? 1 : 0;
}

[[gnu::always_inline]] inline void give_answer(const print_probe& own, bool is_accepted,
                                               found_record& out) {
  const std::string_view record =
      is_accepted ? own.view->record_at(*own.part, own.slot) : std::string_view{};
  if (record.data() == nullptr) return out.reset();
  __builtin_prefetch(record.data());
  __builtin_prefetch(record.data() + record.size());
  out.emplace(record.data(), record.size());
}

template <bool Sharded, class Answer>
void run_print_pipeline(const shard_set& shards, std::span<const std::string_view> keys,
                        Answer* __restrict answers) {
  const dictionary_view& first = shards.views.front();
  const fingerprinter& prints = *shards.fingerprints;
  std::array<print_probe, print_ring> ring;
  for (std::size_t step = 0; step < keys.size() + 2 * print_lag; ++step) {
    // Before a stage has begun, its index wraps to a huge number.
    if (const std::size_t at = step; at < keys.size()) [[likely]] {
      print_probe& own = ring[at % print_ring];
      const std::string_view key = keys[at];
      const dictionary_view& view = Sharded ? shards.shard_of(key) : first;
      own.view = &view;
      own.hash = first.first_hash()(key);
      own.part = &view.part_of(mixed_group, own.hash);
      own.position = own.part->shape.locate(hash_in_part(own.hash));
      view.prefetch(own.part->pilots + own.position.bucket);
      own.fingerprint = prints(key);
    }
    if (const std::size_t at = step - print_lag; at < keys.size()) [[likely]] {
      print_probe& own = ring[at % print_ring];
      const dictionary_view& view = Sharded ? *own.view : first;
      own.slot = view.slot_of(*own.part, own.position, keys[at]);
      const std::uint64_t place = prints.place_of(*own.part, own.slot);
      view.prefetch(place);
      view.prefetch(place + 7);
      fetch_answer(own, answers);
    }
    if (const std::size_t at = step - 2 * print_lag; at < keys.size()) [[likely]] {
      const print_probe& own = ring[at % print_ring];
      const dictionary_view& view = Sharded ? *own.view : first;
      give_answer(own, prints.accepts(view, *own.part, own.slot, own.hash, own.fingerprint),
                  answers[at]);
    }
  }
}

std::size_t answer_in_stages(const shard_set& shards, std::span<const std::string_view> keys,
                             found_record* values) {
  return find_in_stages(shards, keys, values);
}

std::size_t answer_in_stages(const shard_set& shards, std::span<const std::string_view> keys,
                             std::uint8_t* marks) {
  std::array<found_record, 512> values;
  const std::size_t done =
      find_in_stages(shards, keys.first(std::min(keys.size(), values.size())), values.data());
  for (std::size_t at = 0; at < done; ++at) marks[at] = values[at] ? 1 : 0;
  return done;
}

template <class Answer>
void answer_all(const shard_set& shards, std::span<const std::string_view> keys, Answer* answers) {
  shards.disk->expect(keys.size());
  while (!keys.empty()) {
    auto run = keys.first(std::min(print_run, keys.size()));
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

}  // namespace hashbound::detail
