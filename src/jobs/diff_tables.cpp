#include "jobs/diff_tables.hpp"

#include <algorithm>
#include <utility>

#include <hashbound/containers/cuckoo_set.hpp>

#include "core/text.hpp"
#include "fingerprint/difference_sketch.hpp"
#include "fingerprint/multiset_key.hpp"
#include "input/signatures.hpp"
#include "platform/memory.hpp"
#include "text_tables/format_choice.hpp"

namespace hashbound::detail {
namespace {

constexpr std::size_t mebibyte = std::size_t{1} << 20;

std::size_t memory_or_default(std::size_t memory) {
  return memory != 0 ? memory : platform::memory_limit() / 4;
}

/// Files whose names say nothing are tables if there is a key, and objects beside JSON.
std::vector<text_format> formats_of_sides(const input_pair& inputs, const diff_request& request) {
  const std::vector<std::string> paths = all_paths(inputs);
  std::vector<text_format> formats = formats_of(paths, inputs[0].reading);
  const bool has_objects = std::ranges::any_of(paths, [&](const std::string& path) {
    return table_format_of(path, inputs[0].reading) == text_format::jsonl ||
           inner_extension_of(path) == ".json";
  });
  if (has_objects || !request.keys.empty()) {
    std::ranges::replace(formats, text_format::by_extension,
                         has_objects ? text_format::jsonl : text_format::csv);
  }
  return formats;
}

void refuse_shared_pipes(std::span<const std::string> paths) {
  for (std::size_t at = 0; at < paths.size(); ++at) {
    if (start_of_file(paths[at])) continue;
    for (const std::string& other : paths.subspan(at + 1)) refuse_one_pipe(paths[at], other);
  }
}

}  // namespace

/// The passes over the two sides, which fill a table_diff.
class table_diff::search {
 public:
  search(table_diff& result, input_pair inputs, const diff_options& options,
         const progress_report& report)
      : result_(&result),
        options_(&options),
        report_(&report),
        paths_(all_paths(inputs)),
        memory_(memory_or_default(options.memory)),
        multiset_(options.source),
        id_hash_(options.source, stream_id::diff_ids) {
    refuse_shared_pipes(paths_);
    const std::vector<text_format> formats = formats_of_sides(inputs, options.request);
    // The program itself, its buffers for reading and writing, and the first pages of each store.
    std::size_t reserved = 16 * mebibyte + memory_ / 128;
    std::size_t first = 0;
    for (side_input& input : inputs) {
      const std::size_t for_pipes = std::min(memory_ / 32, 16 * mebibyte);
      if (input.spool) reserved += spool_memory(memory_) + huge_page_bytes;
      if (!std::ranges::all_of(input.paths, [](auto& x) { return start_of_file(x).has_value(); })) {
        reserved += for_pipes + huge_page_bytes;
      }
      const auto own = std::span{formats}.subspan(first, input.paths.size());
      first += own.size();
      sides_.emplace_back(std::move(input), own, for_pipes);
    }
    memory_ = std::max(memory_ - std::min(memory_, reserved), 2 * mebibyte);
  }

  void run() {
    pass("reading", [this](std::size_t side, read_progress& progress) {
      sides_[side].find_columns(progress,
                                [&] { check_keys(sides_[side].columns(), options_->request); });
      result_->facts_[side] = sides_[side].facts();
    });
    result_->plan_ = std::make_unique<const diff_plan>(
        std::array{&sides_[old_side].columns(), &sides_[new_side].columns()}, options_->request);
    std::optional<key_set> keys = find_differing_keys();
    if (keys) {
      ++result_->passes_.selections;
      const product_pair kept = keep_rows(&*keys);
      if (have_same_rest(products_, kept)) {
        result_->error_bound_ =
            multiset_key::error_bound(std::max(products_[0].size, products_[1].size));
        return;
      }
      keys.reset();
    }
    result_->passes_.sorted_all = true;
    keep_rows(nullptr);
  }

  /// A spreadsheet drops the zeros of postcodes and the like, and comparing values hides that.
  void warn_of_lost_zeros(const read_options& reading) const {
    if (products_[old_side].size == 0 || products_[new_side].size == 0) return;
    for (std::size_t at = 0; at < result_->plan_->columns.size(); ++at) {
      if (leading_zeros_[old_side][at] == leading_zeros_[new_side][at]) continue;
      const side_facts& side = result_->facts_[leading_zeros_[old_side][at] ? old_side : new_side];
      reading.note("in the column " + in_quotes(result_->plan_->columns[at].name) + " only " +
                   side.name + " has numbers with leading zeros, and by value 007 equals 7");
    }
  }

 private:
  using product_pair = std::array<multiset_key::product, 2>;
  using key_set = cuckoo_set<std::uint32_t>;

  void pass(const char* stage, const std::function<void(std::size_t, read_progress&)>& work) {
    std::atomic<bool> stop = false;
    read_progress progress{paths_, stage, *report_};
    on_both_sides(stop, [&](std::size_t side) { work(side, progress); });
  }

  /// Calls visit(encoder) for each row that counts, and returns the encoder's leading_zeros().
  template <class Visit>
  std::vector<bool> for_each_row(std::size_t side, read_progress& progress, const Visit& visit) {
    const record_layout layout{*result_->plan_, side};
    record_encoder encoder{layout};
    std::uint64_t rows = 0;
    std::uint64_t empty_rows = 0;
    const std::uint64_t skipped = sides_[side].read(progress, [&](const cell_row& row) {
      if (!encoder.start(row)) {
        ++empty_rows;
        return;
      }
      ++rows;
      visit(encoder);
    });
    result_->facts_[side].rows = rows;
    result_->facts_[side].empty_rows = empty_rows + skipped;
    return encoder.leading_zeros();
  }

  [[nodiscard]] std::uint32_t id_of_key(std::string_view key) const noexcept {
    return static_cast<std::uint32_t>(hash_of(id_hash_, key) >> 32 & options_->kept_id_bits);
  }

  /// That of its key is the low half, so the sketch tells which keys differ.
  [[nodiscard]] std::uint64_t id_of_row(std::string_view key, std::string_view row) const noexcept {
    return (hash_of(id_hash_, row) & ~low_bits(32) & options_->kept_id_bits) | id_of_key(key);
  }

  [[nodiscard]] uint128 factor_of(std::string_view row) const noexcept {
    return multiset_.record_point + multiset_.number_of(row);
  }

  /// Also finds the products of all rows.
  difference_sketch::outcome sketch(const difference_sketch::layout& shape) {
    ++result_->passes_.sketches;
    std::array sketches{difference_sketch{shape}, difference_sketch{shape}};
    pass("comparing", [&](std::size_t side, read_progress& progress) {
      multiset_key::product product;
      // In a batch, the cache misses of neighbouring rows overlap.
      std::array<std::uint64_t, 256> ids{};
      std::size_t bytes = 0;
      leading_zeros_[side] = for_each_row(side, progress, [&](record_encoder& encoder) {
        const std::string_view row = encoder.key_and_values();
        ids[product.size % ids.size()] = id_of_row(encoder.key(), row);
        product.add(factor_of(row));
        bytes += row.size();
        if (product.size % ids.size() == 0) sketches[side].add(ids);
      });
      sketches[side].add(std::span{ids}.first(product.size % ids.size()));
      products_[side] = product;
      row_bytes_[side] = bytes;
    });
    return std::move(sketches[0]).subtract(sketches[1]);
  }

  /// The hashes of those keys, or nothing if they are too many. That these are all is only likely.
  std::optional<key_set> find_differing_keys() {
    // A larger sketch would slow the usual case down, by leaving the processor's cache.
    const std::uint64_t input_bytes = std::max(sides_[0].bytes(), sides_[1].bytes());
    const std::size_t bytes =
        std::clamp<std::uint64_t>(input_bytes / 256, mebibyte / 4, 4 * mebibyte);
    difference_sketch::layout shape{.width = 1, .levels = 1};
    shape.width =
        options_->first_sketch_width.value_or(std::min(bytes, memory_ / 4) / shape.bytes());
    for (unsigned attempt = 1;; ++attempt) {
      const difference_sketch::outcome found = sketch(shape);
      if (found.complete) {
        key_set keys;
        for (const auto& each : found.found) keys.insert(static_cast<std::uint32_t>(each.id));
        return keys;
      }
      shape = difference_sketch::layout_for(~std::uint64_t{0}, found.squares, attempt);
      // Past an eighth of the rows, a further pass would cost more than it saves.
      const auto rows = static_cast<double>(products_[0].size + products_[1].size);
      if (attempt == 3 || found.squares > rows / 8 || shape.bytes() > memory_ / 3) {
        return std::nullopt;
      }
    }
  }

  /// Sorts the records of these keys and returns their products, or with null sorts all.
  product_pair keep_rows(const key_set* keys) {
    product_pair kept;
    // Beside the sorters there is the set of keys, or a list of all the pages that they spill.
    const std::size_t beside = std::min(
        keys != nullptr ? 16 * keys->size() : (row_bytes_[0] + row_bytes_[1]) / 2048, memory_ / 2);
    for (auto& records : result_->records_) {
      records = std::make_unique<string_sorter>((memory_ - beside) / 2);
    }
    if (keys != nullptr && keys->empty()) return kept;
    pass(keys == nullptr ? "sorting" : "listing", [&](std::size_t side, read_progress& progress) {
      string_sorter& records = *result_->records_[side];
      multiset_key::product product;
      for_each_row(side, progress, [&](record_encoder& encoder) {
        if (keys != nullptr) {
          if (!keys->contains(id_of_key(encoder.key()))) return;
          product.add(factor_of(encoder.key_and_values()));
        }
        records.add(encoder.record());
      });
      records.finish();
      kept[side] = product;
    });
    return kept;
  }

  table_diff* result_;
  const diff_options* options_;
  const progress_report* report_;
  std::vector<std::string> paths_;
  /// What is left for sketches and records.
  std::size_t memory_;
  multiset_key multiset_;
  /// The bound needs it to be independent of those of `multiset_`.
  hash_key id_hash_;
  std::deque<diff_side> sides_;
  product_pair products_;
  std::array<std::size_t, 2> row_bytes_{};
  std::array<std::vector<bool>, 2> leading_zeros_;
};

table_diff::table_diff(input_pair inputs, const diff_options& options,
                       const progress_report& report) {
  const read_options reading = inputs[0].reading;
  const auto passes = std::make_unique<search>(*this, std::move(inputs), options, report);
  passes->run();
  passes->warn_of_lost_zeros(reading);
  const auto& [a, b] = facts_;
  warn_of_empty_rows(a, b, reading);
  warn_of_titles(a, b, reading);
  // To name a column is to say that there is a header.
  const auto& keys = options.request.keys;
  if (std::ranges::all_of(keys, [](auto& key) { return key.index.has_value(); })) {
    warn_of_headers(a, b, reading);
  }
}

std::unique_ptr<change_reader> table_diff::changes() const {
  return std::make_unique<change_reader>(*plan_, records_[old_side]->read(),
                                         records_[new_side]->read());
}

std::size_t spool_memory(std::size_t memory) { return memory_or_default(memory) / 8; }

bool has_differences(const diff_plan& plan, const change_counts& counts) {
  return counts.changed + counts.only_in[old_side] + counts.only_in[new_side] != 0 ||
         plan.keys.size() + plan.compared.size() != plan.columns.size();
}

}  // namespace hashbound::detail
