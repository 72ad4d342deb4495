#include "jobs/compare_files.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <set>
#include <utility>

#include <hashbound/containers/cuckoo_map.hpp>
#include <hashbound/core/detail/interruption.hpp>
#include <hashbound/core/error.hpp>
#include <hashbound/probability/detail/rounds.hpp>

#include "core/parallel.hpp"
#include "core/text.hpp"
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
      empty_rows = reader.read([&](auto row, auto /*line*/) { add(key_->number_of(row, buffer)); });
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

file_comparison::file_comparison(std::array<std::string, 2> paths,
                                 std::array<read_options, 2> reading, const seed& source,
                                 progress_report report)
    : paths_(std::move(paths)),
      reading_(std::move(reading)),
      report_(std::move(report)),
      key_(std::make_unique<const multiset_key>(source)) {
  const std::vector<text_format> formats = formats_of(paths_, reading_[0]);
  for (std::size_t which = 0; which < 2; ++which) {
    reading_[which] = options_of_input(std::move(reading_[which]), formats[which]);
    sides_[which].start = start_of_file(paths_[which]);
  }
  if (const auto json_sides = std::ranges::count(formats, text_format::jsonl); json_sides != 0) {
    form_ = json_sides == 2 ? row_form::typed : row_form::filled_cells;
  }
  refuse_one_pipe(paths_[0], paths_[1]);
  compare({});
  if (!columns_differ()) warn_of_what_did_not_count();
  if (!same_) explain_json_difference();
  for (read_options& options : reading_) options.note = [](const std::string& /*said before*/) {};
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
  read_progress progress{paths_, "comparing", [&](std::string_view stage, auto share) {
                           if (stop) throw interrupted{};
                           report_(stage, share);
                         }};
  std::array<multiset_key::product, 2> products;
  std::array sketches{difference_sketch{shape}, difference_sketch{shape}};
  std::mutex columns_mutex;
  parallel_for(2, 2, [&](std::size_t which, unsigned /*worker*/) {
    try {
      // The other side must not wait for this one's pipe to speak.
      const interruption scope{[&stop] { return stop.load(); }};
      row_reader reader = open(which, progress);
      if (const std::scoped_lock lock{columns_mutex}; reader.has_columns()) {
        sides_[which].columns = reader.columns();
        sides_[which].titles = reader.shape().titles;
        sides_[which].mark = reader.shape().mark;
        if (columns_differ()) stop = true;
      }
      row_tally tally{*key_, sketches[which]};
      sides_[which].empty_rows = tally.read(reader);
      sides_[which].members = reader.json().first_names;
      sides_[which].took_json_as_lines = reader.took_json_as_lines();
      products[which] = tally.product();
      sides_[which].rows = products[which].size;
    } catch (const interrupted&) {
      check_interruption();  // If it was the caller's.
    } catch (...) {
      stop = true;
      throw;
    }
  });
  if (columns_differ()) return;
  same_ = one_sided(products[0] == products[1], multiset_key::error_bound(products[0].size));
  if (!same_) differences_ = std::move(sketches[0]).subtract(sketches[1]);
}

void file_comparison::warn_of_what_did_not_count() const {
  const auto& [a, b] = sides_;
  const auto warn = [this](const std::string& doubt, const std::string& first,
                           const std::string& second) {
    reading_[0].note(doubt + first + " in " + input_name(paths_[0]) + " and " + second + " in " +
                     input_name(paths_[1]));
  };
  if (a.empty_rows != b.empty_rows) {
    warn("rows of empty cells do not count, and there are ", std::to_string(a.empty_rows),
         std::to_string(b.empty_rows));
  }
  if (!same_) return;
  if (a.titles != b.titles) {
    const auto [first, second] = std::ranges::mismatch(a.titles, b.titles);
    warn("the lines above the header were skipped, and they differ: ",
         first == a.titles.end() ? "nothing" : in_quotes(*first),
         second == b.titles.end() ? "nothing" : in_quotes(*second));
  }
  // Only a header that stands above data is surely one, and may be spelled in any way.
  const bool are_headers =
      form_ != row_form::record ||
      (a.columns && b.columns && std::min(a.mark, b.mark) == header_mark::contrast);
  const auto names_of = [](const side& one) {
    std::vector<std::string> names = one.columns ? one.columns->names : std::vector<std::string>{};
    std::ranges::sort(names);
    return names;
  };
  if (!are_headers && names_of(a) != names_of(b)) {
    const auto shown = [&](const side& one) {
      return one.columns ? listed(one.columns->names) : "nothing";
    };
    warn(
        "the first lines were taken as headers, and they differ (--no-header compares them as "
        "rows): ",
        shown(a), shown(b));
  }
}

void file_comparison::explain_json_difference() const {
  if (sides_[0].took_json_as_lines && sides_[1].took_json_as_lines) {
    reading_[0].note(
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
  reading_[0].note("members are matched with columns by name, and " +
                   input_name(paths_[1 - table]) + " has " + listed(others) +
                   " while the columns of " + input_name(paths_[table]) + " are " +
                   listed(columns));
}

row_reader file_comparison::open(std::size_t which, read_progress& progress) const {
  if (sides_[which].start) rewind_input(paths_[which], *sides_[which].start);
  return {progress.open(paths_[which]), paths_[which], reading_[which], form_};
}

std::uint64_t file_comparison::list_side(std::size_t which, std::uint64_t most,
                                         const std::function<void(const listed_row&)>& sink) const {
  if (most == 0) return 0;
  cuckoo_map<std::uint64_t, std::uint64_t> wanted;
  for (const auto& found : differences_.found) {
    const auto surplus = static_cast<std::uint64_t>(found.surplus);
    if (side_of(found) == which) wanted[found.id] = which == 0 ? surplus : 0 - surplus;
  }
  read_progress progress{{&paths_[which], 1}, "listing", report_};
  row_reader reader = open(which, progress);
  const column_order& shown = sides_[0].columns ? *sides_[0].columns : reader.columns();
  const bool lines = reader.reads_lines();
  std::string buffer;
  std::uint64_t listed = 0;
  try {
    reader.read([&](auto row, std::uint64_t line) {
      const uint128 number = lines ? key_->number_of(row[0]) : key_->number_of(row, buffer);
      const auto found = wanted.find(low_half(number));
      if (found == wanted.end()) return;
      sink({which, line, found->second, reader.text_of_row(shown)});
      wanted.erase(found);
      if (++listed == most) throw enough{};
    });
  } catch (const enough&) {
    return listed;
  }
  throw io_error{input_name(paths_[which]) + ": it changed while it was being compared"};
}

}  // namespace hashbound::detail
