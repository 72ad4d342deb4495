// Lookups in a file that may be on the disk. All the keys of a step go through one stage before
// any goes through the next, and each stage requests the pages that the next will touch:
//
//   directory -> pilot -> (overflow) -> tag -> (offsets) -> record
//
// So the disk has hundreds of reads under way. The stages only give hints. The answers come from
// dictionary_view::find(), as those of plain lookups do. Where the keys are dropped, a fingerprint
// stands in for the tag, and decides.

#include <algorithm>
#include <array>
#include <chrono>
#include <utility>

#include "dictionary/dictionary_file.hpp"
#include "platform/disk_reads.hpp"

namespace hashbound::detail {
namespace {

struct staged_lookup {
  const dictionary_view* view;
  /// Null once the tag has shown the key to be absent.
  const part_descriptor* part;
  std::uint64_t hash;
  std::uint64_t slot;
};

/// Spares the system call for bytes in a page that was requested lately.
class page_requester {
 public:
  void operator()(std::string_view bytes) noexcept {
    const auto address = reinterpret_cast<std::uintptr_t>(bytes.data());
    const std::uintptr_t last = (address + bytes.size() - 1) / disk_policy::page_bytes;
    if (address / disk_policy::page_bytes == last &&
        std::exchange(pages_[last % pages_.size()], last) == last) {
      return;
    }
    platform::request_pages(bytes.substr(0, disk_policy::most_requested_bytes));
  }

 private:
  std::array<std::uintptr_t, 64> pages_{};
};

/// Counts the pages that this thread reads.
class page_meter {
 public:
  /// Asking the system takes ten times as long as a lookup. A meter that is `rough` asks only after
  /// a wait, and so may also count what the thread has read since it last asked.
  explicit page_meter(bool rough) noexcept : is_rough_(rough) {
    if (rough) {
      since_ = clock::now();
    } else {
      so_far = platform::disk_use_so_far();
    }
  }

  /// Since the last call. No more than `most` can be those of a rough meter's lookup.
  std::uint64_t operator()(std::uint64_t most) noexcept {
    if (is_rough_) {
      const clock::time_point before = std::exchange(since_, clock::now());
      if (since_ - before < std::chrono::microseconds{5}) return 0;
    }
    const platform::disk_use before = std::exchange(so_far, platform::disk_use_so_far());
    const platform::disk_use used = so_far - before;
    const std::uint64_t pages = std::max(used.waits, used.bytes / disk_policy::page_bytes);
    return is_rough_ ? std::min(pages, most) : pages;
  }

 private:
  using clock = std::chrono::steady_clock;

  static inline thread_local platform::disk_use so_far;
  bool is_rough_;
  clock::time_point since_;
};

bool has_fingerprint(const staged_lookup& own, const fingerprinter& prints, std::string_view key) {
  return own.slot < own.part->count && !is_turned_away(*own.part, own.hash) &&
         prints.read(prints.locate(*own.view, *own.part, own.slot)) == prints(key);
}

/// Takes the lookups as far as their slots. `prints` is null unless the keys are dropped.
template <class Request>
void walk_index(std::span<const std::string_view> keys, std::span<staged_lookup> lookups,
                const fingerprinter* prints, Request request) {
  const auto position_of = [](const staged_lookup& own) {
    return own.part->shape.locate(hash_in_part(own.hash));
  };
  const auto pilot_of = [&](const staged_lookup& own) {
    return own.view->slice(own.part->pilots + position_of(own).bucket, 1);
  };
  for (const staged_lookup& own : lookups) request(bytes_of(*own.part));
  for (const staged_lookup& own : lookups) request(pilot_of(own));
  for (const staged_lookup& own : lookups) {
    if (pilot_of(own).starts_with('\0')) request(own.view->overflow_of(*own.part));
  }
  for (std::size_t at = 0; at < keys.size(); ++at) {
    staged_lookup& own = lookups[at];
    own.slot = own.view->slot_of(*own.part, position_of(own), keys[at], own.hash);
    if (own.slot >= own.part->count) continue;
    request(prints != nullptr
                ? std::string_view{prints->locate(*own.view, *own.part, own.slot).word, 8}
                : own.view->slice(own.part->tags + own.slot, 1));
  }
  for (std::size_t at = 0; at < keys.size(); ++at) {
    staged_lookup& own = lookups[at];
    const part_descriptor& part = *own.part;
    if (prints != nullptr ? !has_fingerprint(own, *prints, keys[at])
                          : !own.view->has_tag(part, own.slot, own.hash)) {
      own.part = nullptr;
    } else if (part.layout >= row_layout::packed) {
      // Both ends of the record are read as whole words.
      request(own.view->slice(part.rows + own.slot * part.row_width, part.row_width + 8ULL));
    }
  }
}

/// The bytes that hold the record, which this does not touch.
std::string_view place_of_record(const staged_lookup& own) {
  if (own.part == nullptr) return {};
  const part_descriptor& part = *own.part;
  if (part.layout >= row_layout::packed) return own.view->record_at(part, own.slot);
  return own.view->slice(part.rows + own.slot * part.row_width, part.row_width);
}

/// The answer of a lookup whose fingerprint has been compared.
std::optional<std::string_view> accepted_record(const staged_lookup& own) {
  if (own.part == nullptr) return std::nullopt;
  const std::string_view record = own.view->record_at(*own.part, own.slot);
  if (record.data() == nullptr) return std::nullopt;
  // The step must wait for the page, to count it.
  if (!record.empty()) touch_page(record.data());
  return record;
}

template <std::size_t MostKeys>
void find_step(const shard_set& shards, std::span<const std::string_view> keys,
               std::optional<std::string_view>* values) {
  disk_policy& disk = *shards.disk;
  const fingerprinter* prints = shards.fingerprints.get();
  std::array<staged_lookup, MostKeys> room;
  const std::span lookups{room.data(), keys.size()};
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const dictionary_view& view = shards.router ? shards.shard_of(keys[at]) : shards.views.front();
    const std::uint64_t hash = shards.views.front().first_hash()(keys[at]);
    lookups[at] = {&view, &view.part_of(keys[at].size(), hash), hash, 0};
  }
  page_meter pages_read{keys.size() == 1 && disk.is_on_disk()};
  if (disk.requests_index(keys.size())) {
    walk_index(keys, lookups, prints, page_requester{});
  } else {
    walk_index(keys, lookups, prints, [](std::string_view) {});
  }
  std::array<std::string_view, MostKeys> records;
  std::ranges::transform(lookups, records.begin(), place_of_record);
  const std::uint64_t index_pages = pages_read(3);
  for (std::size_t at = 0; at < keys.size(); ++at) disk.request_record(records[at], keys.size());
  for (std::size_t at = 0; at < keys.size(); ++at) {
    const staged_lookup& own = lookups[at];
    values[at] = prints != nullptr ? accepted_record(own) : own.view->find(keys[at], own.hash);
  }
  disk.end_step(
      {keys.size(), index_pages, pages_read(records[0].size() / disk_policy::page_bytes + 2)});
}

}  // namespace

std::size_t find_in_stages(const shard_set& shards, std::span<const std::string_view> keys,
                           std::optional<std::string_view>* values) noexcept {
  // Enough to keep a disk busy, and little enough for any thread's stack.
  constexpr std::size_t step = 512;
  if (keys.size() == 1) {
    find_step<1>(shards, keys, values);
  } else {
    keys = keys.first(std::min(step, keys.size()));
    find_step<step>(shards, keys, values);
  }
  return keys.size();
}

}  // namespace hashbound::detail
