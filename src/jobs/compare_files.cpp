#include "jobs/compare_files.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <set>
#include <utility>

#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/probability/detail/rounds.hpp>

#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"

namespace hashbound::detail {
namespace {

/// Ends a read whose rest is not needed.
struct enough : std::exception {};

/// Puts rows into a product and a sketch. Each step runs over a batch, so that the steps of
/// neighbouring rows overlap.
class row_tally {
 public:
  row_tally(const multiset_key& key, difference_sketch& sketch) noexcept
      : key_(&key), sketch_(&sketch) {}

  /// Returns the number of rows of empty cells.
  std::uint64_t read(row_reader& reader) {
    std::uint64_t empty_rows = 0;
    if (reader.reads_lines()) {
      reader.read_lines([this](auto lines, std::uint64_t /*line*/) {
        for (const std::string_view line : lines) add(key_->number_of(line));
      });
    } else {
      std::string buffer;
      empty_rows = reader.read([&](auto row, auto /*line*/) {
        add(key_->number_of(row, buffer, reader.padded_text()));
      });
    }
    flush();
    return empty_rows;
  }

  [[nodiscard]] const multiset_key::product& product() const noexcept { return product_; }

 private:
  void add(uint128 number) noexcept {
    lows_[held_] = low_half(number);
    highs_[held_] = high_half(number);
    if (++held_ == lows_.size()) flush();
  }

  void flush() noexcept {
    // Lines are never compared with records, so one point serves both.
    const auto factor = [this](std::size_t at) {
      return add_halves(key_->string_point, highs_[at], lows_[at]);
    };
    multiset_key::product even;
    multiset_key::product odd;
    for (std::size_t at = 0; at < held_; at += 2) {
      even.add(factor(at));
      if (at + 1 < held_) odd.add(factor(at + 1));
    }
    product_.merge(even);
    product_.merge(odd);
    sketch_->add(std::span{lows_}.first(std::exchange(held_, 0)));
  }

  const multiset_key* key_;
  difference_sketch* sketch_;
  multiset_key::product product_;
  std::array<std::uint64_t, 256> lows_{};
  std::array<std::uint64_t, 256> highs_{};
  std::size_t held_ = 0;
};

std::size_t side_of(const difference_sketch::difference& found) noexcept {
  return found.surplus > 0 ? 0 : 1;
}

}  // namespace

file_comparison::file_comparison(input_pair inputs, const seed& source, progress_report report)
    : inputs_(std::move(inputs)),
      report_(std::move(report)),
      key_(std::make_unique<const multiset_key>(source)) {
  const std::vector<std::string> paths = all_paths(inputs_);
  const std::vector<text_format> formats = formats_of(paths, inputs_[0].reading);
  for (std::size_t which = 0; which < 2; ++which) {
    side_input& input = inputs_[which];
    sides_[which].name = input.name();
    sides_[which].start = input.spool ? 0 : start_of_file(input.paths[0]);
    if (input.spool) continue;
    input.reading = options_of_input(input.reading, which == 0 ? formats.front() : formats.back());
  }
  if (paths.size() == 2) {
    if (const auto json_sides = std::ranges::count(formats, text_format::jsonl); json_sides != 0) {
      form_ = json_sides == 2 ? row_form::typed : row_form::filled_cells;
    }
    refuse_one_pipe(paths[0], paths[1]);
  }
  compare({});
  const auto& [a, b] = sides_;
  if (!columns_differ()) warn_of_empty_rows(a, b, inputs_[0].reading);
  if (same_) warn_of_titles(a, b, inputs_[0].reading);
  if (same_ && form_ == row_form::record) warn_of_headers(a, b, inputs_[0].reading);
  if (!same_) explain_json_difference();
  for (side_input& input : inputs_) input.reading.note = [](const std::string& /*said before*/) {};
}

bool file_comparison::columns_differ() const noexcept {
  return sides_[0].columns && sides_[1].columns &&
         sides_[0].columns->header != sides_[1].columns->header;
}

file_comparison::remainder file_comparison::list(
    std::uint64_t most, const std::function<void(const listed_row&)>& sink) {
  constexpr unsigned attempts = 3;
  const double estimate = differences_.estimate;
  for (unsigned attempt = 1; attempt <= attempts && sides_[0].start && sides_[1].start &&
                             !differences_.complete && differences_.found.size() < most;
       ++attempt) {
    compare(difference_sketch::layout_for(most, estimate, attempt));
  }
  std::array<std::uint64_t, 2> known{};
  for (const auto& found : differences_.found) ++known[side_of(found)];
  remainder left{differences_.estimate, differences_.complete, {}};
  for (std::size_t which = 0; which < 2; ++which) {
    left.piped[which] = !sides_[which].start && known[which] != 0;
    if (left.piped[which]) known[which] = 0;
  }
  // Each side gets half, and what the other does not use.
  const std::uint64_t first =
      list_side(0, std::min(known[0], most - std::min(known[1], most / 2)), sink);
  const std::uint64_t second = list_side(1, std::min(known[1], most - first), sink);
  left.rows -= static_cast<double>(first + second);
  return left;
}

void file_comparison::compare(const difference_sketch::layout& shape) {
  std::atomic<bool> stop = false;
  read_progress progress{all_paths(inputs_), "comparing", [&](std::string_view stage, auto share) {
                           if (stop) throw interrupted{};
                           report_(stage, share);
                         }};
  std::array<multiset_key::product, 2> products;
  std::array sketches{difference_sketch{shape}, difference_sketch{shape}};
  std::mutex columns_mutex;
  on_both_sides(stop, [&](std::size_t which) {
    row_reader reader = open(which, progress);
    if (const std::scoped_lock lock{columns_mutex}; reader.has_columns()) {
      sides_[which].take_start(reader);
      if (columns_differ()) stop = true;
    }
    row_tally tally{*key_, sketches[which]};
    sides_[which].empty_rows = tally.read(reader);
    sides_[which].members = reader.json().first_names;
    sides_[which].took_json_as_lines = reader.took_json_as_lines();
    products[which] = tally.product();
    sides_[which].rows = products[which].size;
  });
  if (columns_differ()) return;
  same_ = one_sided(products[0] == products[1], multiset_key::error_bound(products[0].size));
  if (!same_) differences_ = std::move(sketches[0]).subtract(sketches[1]);
}

void file_comparison::explain_json_difference() const {
  if (sides_[0].took_json_as_lines && sides_[1].took_json_as_lines) {
    inputs_[0].reading.note(
        "whole lines were compared, though they look like JSON Lines (with --format jsonl the "
        "order "
        "of members and spacing do not count, --format lines confirms this)");
  }
  const std::size_t table = sides_[0].columns ? 0 : 1;
  if (form_ != row_form::filled_cells || !sides_[table].columns) return;
  const std::vector<std::string>& columns = sides_[table].columns->names;
  std::set<std::string> folded;
  for (const std::string& name : columns) folded.insert(folded_name(name));
  std::vector<std::string> others = sides_[1 - table].members;
  std::erase_if(others,
                [&](const std::string& name) { return folded.contains(folded_name(name)); });
  if (others.empty()) return;
  inputs_[0].reading.note(
      "members are matched with columns by name, and " + sides_[1 - table].name + " has " +
      listed(others) + " while the columns of " + sides_[table].name + " are " + listed(columns));
}

row_reader file_comparison::open(std::size_t which, read_progress& progress) const {
  const side_input& input = inputs_[which];
  if (input.spool) return row_reader{*input.spool};
  if (sides_[which].start) rewind_input(input.paths[0], *sides_[which].start);
  return {progress.open(input.paths[0]), input.paths[0], input.reading, form_};
}

std::uint64_t file_comparison::list_side(std::size_t which, std::uint64_t most,
                                         const std::function<void(const listed_row&)>& sink) const {
  if (most == 0) return 0;
  cuckoo_map<std::uint64_t, std::uint64_t> wanted;
  for (const auto& found : differences_.found) {
    const auto surplus = static_cast<std::uint64_t>(found.surplus);
    if (side_of(found) == which) wanted[found.id] = which == 0 ? surplus : 0 - surplus;
  }
  read_progress progress{inputs_[which].paths, "listing", report_};
  row_reader reader = open(which, progress);
  const column_order& shown = sides_[0].columns ? *sides_[0].columns : reader.columns();
  const bool lines = reader.reads_lines();
  std::string buffer;
  std::uint64_t listed = 0;
  try {
    reader.read([&](auto row, std::uint64_t line) {
      const uint128 number =
          lines ? key_->number_of(row[0]) : key_->number_of(row, buffer, reader.padded_text());
      const auto found = wanted.find(low_half(number));
      if (found == wanted.end()) return;
      sink({which, line, found->second, reader.text_of_row(shown)});
      wanted.erase(found);
      if (++listed == most) throw enough{};
    });
  } catch (const enough&) {
    return listed;
  }
  refuse_changed_input(inputs_[which].paths.at(0));
}

}  // namespace hashbound::detail
