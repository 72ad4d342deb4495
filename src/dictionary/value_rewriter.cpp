#include "dictionary/value_rewriter.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/parallel.hpp"
#include "dictionary/part_walk.hpp"
#include "dictionary/passing_pages.hpp"

namespace hashbound::detail {

/// Packs one part after another, on one thread. Its records go through a pile, since long values
/// make a part of any size.
class value_rewriter::part_packer {
 public:
  part_packer(const value_rewriter& owner, page_store& store)
      : owner_(&owner), store_(&store), packer_(owner.packing_->make_packer()), records_(store) {}

  void pack(stored_part part) {
    const dictionary_view& file = *owner_->file_;
    const bool mixed = part.descriptor->layout == row_layout::mixed;
    passing_pages pages{file};
    records_ = byte_pile{*store_};
    ends_.clear();
    totals = {};
    for (std::uint64_t slot = 0; slot < part.descriptor->count; ++slot) {
      const auto [key, value] = stored_record(file, part, slot);
      std::array<char, 5> prefix{};
      if (mixed) {
        records_.append(
            {prefix.data(), put_key_size(prefix.data(), static_cast<std::uint32_t>(key.size()))});
      }
      records_.append(key);
      const std::uint64_t start = records_.size();
      (*owner_->is_left_)(key) ? records_.append(value) : append_packed(value, pages);
      const std::uint64_t size = records_.size() - start;
      totals.add(key.size(), size, mixed);
      if (size > largest_inline_value) totals.set_aside += size;
      ends_.push_back(records_.size());
      pages.count(key.size());
    }
    records_.close();
    old_ = *part.descriptor;
  }

  /// Adds the part that was packed last.
  void write(file_assembler& target) {
    part_descriptor part = old_;
    choose_layout(totals, old_.layout == row_layout::mixed, part);
    const bool has_offsets = part.layout >= row_layout::packed;
    part.tags -= old_.pilots;
    part.rows -= old_.pilots;
    part.pilots = 0;
    part.records = part.rows + (ends_.size() + (has_offsets ? 1 : 0)) * part.row_width;
    target.begin_part(part);
    target.append(owner_->file_->slice(old_.pilots, part.rows));
    if (has_offsets) write_offsets(part.row_width, target);
    if (part.layout == row_layout::padded) {
      write_padded(part.row_width, target);
    } else {
      target.append(records_, 0, records_.size());
    }
    records_.release_before(records_.size());
  }

  /// Of the last part.
  record_totals totals;

 private:
  void append_packed(std::string_view value, passing_pages& pages) {
    do {
      const std::size_t before = value.size();
      records_.append(packer_(value));
      pages.count(before - value.size());
      unchecked_ += 64 + before - value.size();
      if (unchecked_ < std::size_t{1} << 20) continue;
      unchecked_ = 0;
      check_interruption();
    } while (!value.empty());
  }

  void write_offsets(std::size_t width, file_assembler& target) {
    rows_.assign(width, '\0');
    for (const std::uint64_t end : ends_) rows_ += bytes_of(end).substr(0, width);
    target.append(rows_);
  }

  void write_padded(std::size_t width, file_assembler& target) {
    rows_.clear();
    std::uint64_t start = 0;
    for (const std::uint64_t end : ends_) {
      rows_.append(width, '\0');
      char* row = &rows_[rows_.size() - width];
      store(row, static_cast<std::uint8_t>(end - start));
      records_.read(start, {row + 1, end - start});
      start = end;
      if (rows_.size() < streaming_stride) continue;
      target.append(rows_);
      rows_.clear();
    }
    target.append(rows_);
  }

  const value_rewriter* owner_;
  page_store* store_;
  value_packer packer_;
  part_descriptor old_{};
  byte_pile records_;
  /// Of each record, in the pile.
  std::vector<std::uint64_t> ends_;
  std::string rows_;
  std::size_t unchecked_ = 0;
};

bool value_rewriter::write(const std::filesystem::path& path, const dictionary_options& options,
                           table_extras table, const output_terms& terms,
                           const dictionary_writer::progress& report) const {
  const build_budget budget = build_budget::of(options);
  output_file output{path};
  page_store store{output, budget.stored_bytes};
  table.codings = packing_->codings;
  const std::optional<table_extras> extras = std::move(table);
  file_assembler file{output, store, extras};
  file_assembler::totals totals{header_of(*file_).part_bits};
  const std::vector<stored_part> parts = parts_of(*file_);
  const auto threads = static_cast<unsigned>(
      std::min<std::uint64_t>(budget.threads, file_->bytes().size() / (1U << 20U) + 1));
  std::deque<part_packer> workers;
  while (workers.size() < threads) workers.emplace_back(*this, store);
  std::uint64_t keys_done = 0;

  parallel_in_order(parts.size(), threads, [&](std::size_t at, unsigned number) {
    workers[number].pack(parts[at]);
    return [&, at, done = &workers[number]] {
      done->write(file);
      totals.key_bytes += done->totals.keys;
      totals.value_bytes += done->totals.values;
      keys_done += parts[at].descriptor->count;
      if (!report || keys_done == 0) return;
      report(static_cast<double>(keys_done) / static_cast<double>(file_->key_count()));
    };
  });
  if (file.whole_size() >= file_->bytes().size()) return false;
  file.finish(options.seed, totals, terms);
  return true;
}

}  // namespace hashbound::detail
