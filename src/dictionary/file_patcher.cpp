#include "dictionary/file_patcher.hpp"

#include <algorithm>
#include <deque>
#include <limits>
#include <string>

#include "core/parallel.hpp"
#include "dictionary/passing_pages.hpp"

namespace hashbound::detail {
namespace {

/// What a record takes of a builder's memory.
std::uint64_t weight_of(std::string_view key, std::string_view value) {
  return key.size() + (value.size() > largest_inline_value ? 8 : value.size());
}

}  // namespace

/// Makes the image of one part after another, on one thread.
class file_patcher::part_worker {
 public:
  part_worker(const file_patcher& owner, const dictionary_options& options, page_store& store)
      : view_(owner.view_),
        changes_(owner.changes_),
        packer_(changes_->make_packer()),
        builder_(options, store, most_overflow_levels,
                 changes_->table ? changes_->table->optional_tail : 0) {}

  /// The image is valid until the next call.
  part_image patch(stored_part part, std::span<const record_change> changes) {
    const part_descriptor& old = *part.descriptor;
    const std::string_view pilots = bytes_of_part(*view_, old).substr(0, old.shape.buckets);
    copies_.clear();
    long_values_.clear();
    old_key_bytes = old_value_bytes = 0;
    std::span<staged_record> records = records_.take(old.count + changes.size());
    for (std::uint64_t slot = 0; slot < old.count; ++slot) {
      const auto [key, value] = stored_record(*view_, part, slot);
      old_key_bytes += key.size();
      old_value_bytes += value.size();
      records[slot] = staged(key, value);
    }
    std::size_t size = old.count;
    for (const record_change& change : changes) {
      const std::uint64_t hash = view_->first_hash()(change.key);
      const bool is_stored = view_->find(change.key, hash).has_value();
      if (!is_stored && change.deletes()) continue;
      const std::uint64_t slot =
          is_stored ? view_->slot_of(old, old.shape.locate(hash_in_part(hash)), change.key, hash)
                    : size++;
      records[slot] = change.deletes() ? staged_record{} : staged_put(change);
    }
    const auto end =
        std::remove_if(records.begin(), records.begin() + static_cast<std::ptrdiff_t>(size),
                       [](const staged_record& record) { return record.data == nullptr; });
    records = {records.begin(), end};
    if (changes_->table && changes_->table->optional_tail != 0) even_out_tails(records);
    return builder_.rebuild(records, old.shape, pilots, part.group == mixed_group);
  }

  /// Of an insert of the last image.
  [[nodiscard]] std::string_view long_value(const value_insert& insert) const {
    return long_values_[insert.source];
  }

  /// Of the last part, before its changes.
  std::uint64_t old_key_bytes = 0;
  std::uint64_t old_value_bytes = 0;

 private:
  /// Most records stay where they are mapped. The value must follow the key in memory.
  [[gnu::always_inline]] staged_record staged(std::string_view key, std::string_view value) {
    return {value.size() <= largest_inline_value ? key.data() : set_aside(key, value),
            static_cast<std::uint32_t>(key.size()), static_cast<std::uint32_t>(value.size()), 0};
  }

  staged_record staged_put(const record_change& change) {
    if (!packer_) return staged(change.key, change.value);
    std::string& record = copies_.emplace_back(change.key);
    pack_whole(packer_, change.value, record);
    const std::string_view both = record;
    return staged(both.substr(0, change.key.size()), both.substr(change.key.size()));
  }

  const char* set_aside(std::string_view key, std::string_view value) {
    if (value.size() > std::numeric_limits<std::uint32_t>::max()) {
      throw_damaged(view_->name(), "a record does not fit its place");
    }
    std::string& copy = copies_.emplace_back(key);
    copy += bytes_of(std::uint64_t{long_values_.size()});
    long_values_.push_back(value);
    return copy.data();
  }

  /// The builder takes rows of one size, and leaves their tails out again if it can.
  void even_out_tails(std::span<staged_record> records) {
    const std::size_t whole = changes_->table->row_bytes;
    if (whole > largest_inline_value) return;  // Such rows never lack their tails.
    std::size_t bytes = 0;
    for (const staged_record& record : records) bytes += record.key_size + whole;
    char* next = padded_.take(bytes).data();
    for (staged_record& record : records) {
      if (record.value_size == whole) continue;
      if (record.value_size + changes_->table->optional_tail != whole) {
        throw_damaged(view_->name(), "a row does not fit the schema");
      }
      char* tail =
          copy_bytes(next, {record.data, std::size_t{record.key_size} + record.value_size});
      record.data = next;
      next = std::fill_n(tail, whole - record.value_size, '\0');
      record.value_size = static_cast<std::uint32_t>(whole);
    }
  }

  const dictionary_view* view_;
  const record_changes* changes_;
  value_packer packer_;
  part_builder builder_;
  scratch<staged_record> records_;
  scratch<char> padded_;
  std::deque<std::string> copies_;
  std::vector<std::string_view> long_values_;
};

std::uint32_t file_patcher::part_for(const dictionary_view& view, std::string_view key) noexcept {
  const char* part = bytes_of(view.part_of(key.size(), view.first_hash()(key))).data();
  const auto offset = static_cast<std::uint64_t>(part - view.bytes().data());
  const auto directory = load<std::uint64_t>(&view.bytes()[offsetof(dictionary_header, directory)]);
  return static_cast<std::uint32_t>((offset - directory) / sizeof(part_descriptor));
}

file_patcher::file_patcher(const dictionary_view& view, const record_changes& changes,
                           std::span<const record_change> own)
    : view_(&view), changes_(&changes), own_(own), parts_(parts_of(view)) {}

std::span<const record_change> file_patcher::changes_of(std::size_t part) const noexcept {
  const auto part_of = [](const record_change& each) { return std::size_t{each.part}; };
  return {std::ranges::lower_bound(own_, part, {}, part_of),
          std::ranges::upper_bound(own_, part, {}, part_of)};
}

bool file_patcher::fits() const {
  constexpr std::uint64_t most_weight = part_weight * 5 / 4;
  passing_pages pages{*view_};
  for (std::size_t at = 0; at < parts_.size(); ++at) {
    const std::span<const record_change> changes = changes_of(at);
    if (changes.empty()) continue;
    const part_descriptor& part = *parts_[at].descriptor;
    if (part.count + changes.size() > part_records * 9 / 8) return false;
    std::uint64_t weight = 0;
    for (const record_change& change : changes) {
      // A packed value is a copy, however long it is.
      weight += changes_->packing ? change.key.size() + change.value.size()
                                  : weight_of(change.key, change.value);
    }
    const std::uint64_t bytes = bytes_of_part(*view_, part).size();
    pages.count(huge_page_bytes);
    if (weight + bytes <= most_weight) continue;
    for (std::uint64_t slot = 0; slot < part.count; ++slot) {
      const auto [key, value] = stored_record(*view_, parts_[at], slot);
      weight += weight_of(key, value);
    }
    pages.count(bytes);
    if (weight > most_weight) return false;
  }
  return true;
}

bool file_patcher::count(change_tally& tally) const {
  passing_pages pages{*view_};
  bool differs = false;
  std::string old_room;
  std::string new_room;
  const value_packer packer = changes_->make_packer();
  for (std::size_t at = 0; at < own_.size(); ++at) {
    const record_change& change = own_[at];
    if (at % 4096 == 0) check_interruption();
    if (at == 0 || own_[at - 1].part != change.part) pages.count(part_weight);
    const std::optional<std::string_view> old = view_->find(change.key);
    if (old) tally.remove(*changes_, *old, !change.deletes());
    if (change.deletes()) {
      differs |= old.has_value();
      continue;
    }
    tally.put(*changes_, change.value);
    differs = differs || !old ||
              changes_->whole_value(*old, old_room, view_->name()) !=
                  changes_->stored_value(change.value, packer, new_room, view_->name());
  }
  return differs;
}

void file_patcher::write(const std::filesystem::path& path, const dictionary_options& options,
                         const change_tally& tally, const output_terms& terms,
                         const dictionary_writer::progress& report) const {
  const build_budget budget = build_budget::of(options);
  output_file output{path};
  page_store store{output, budget.stored_bytes};
  const std::optional<table_extras> table = tally.extras(*changes_);
  file_assembler file{output, store, table};
  const dictionary_header old = header_of(*view_);
  file_assembler::totals totals{old.part_bits, old.key_bytes, old.value_bytes};
  passing_pages pages{*view_};
  const auto append = [&](std::string_view mapped) {
    pages.for_each_stretch(mapped, [&file](std::string_view bytes) { file.append(bytes); });
  };
  const auto threads = static_cast<unsigned>(
      std::min<std::uint64_t>(budget.threads, view_->key_count() / 16384 + 1));
  std::deque<part_worker> workers;
  while (workers.size() < threads) workers.emplace_back(*this, options, store);

  parallel_in_order(parts_.size(), threads, [&](std::size_t at, unsigned number) {
    part_worker& worker = workers[number];
    std::optional<part_image> image;
    if (const auto changes = changes_of(at); !changes.empty())
      image = worker.patch(parts_[at], changes);
    return [&, at, done = &worker, image = std::move(image)] {
      part_descriptor part = *parts_[at].descriptor;
      const std::string_view bytes = bytes_of_part(*view_, part);
      if (image) {
        file.add_part(*image,
                      [&](const value_insert& insert) { append(done->long_value(insert)); });
        totals.key_bytes += image->key_bytes - done->old_key_bytes;
        totals.value_bytes += image->value_bytes - done->old_value_bytes;
        pages.count(bytes.size());
      } else {
        for (std::uint64_t* offset : {&part.tags, &part.rows, &part.records})
          *offset -= part.pilots;
        part.pilots = 0;
        file.begin_part(part);
        append(bytes);
      }
      if (report) report(static_cast<double>(at + 1) / static_cast<double>(parts_.size()));
    };
  });
  file.finish(options.seed, totals, terms);
}

}  // namespace hashbound::detail
