#include "table/join.hpp"

#include <algorithm>
#include <stdexcept>

#include <hashbound/core/detail/argument.hpp>
#include <hashbound/core/detail/interruption.hpp>

#include "core/parallel.hpp"
#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "table/key_finder.hpp"
#include "table/row_decoder.hpp"

namespace hashbound::detail {
namespace {

/// The rows that a batch finds stay in the processor's cache until they are copied.
constexpr std::size_t join_batch = 1024;
/// Starting a thread costs as much as some thousand keys.
constexpr std::size_t least_keys_of_a_thread = 32768;

/// Whether a key of one type can equal one of the other.
bool can_match(const column_type& given, const column_type& key, bool parses_text) {
  if (given.kind == type_kind::null) return true;
  if (given.is_list()) return false;
  if (given.kind == type_kind::text || (parses_text && given.kind == type_kind::bytes)) {
    return parses_text || key.kind == type_kind::text || key.kind == type_kind::uuid;
  }
  if (key.is_integer()) return given.is_number() || given.kind == type_kind::decimal;
  if (key.is_time()) return given.is_time() && given.zone.empty() == key.zone.empty();
  return given.is_binary() && key.is_binary();
}

/// Joins the keys that it is given, on one thread.
class joiner {
 public:
  joiner(const stored_table& table, const join_request& request, lookup_route route,
         std::size_t expected)
      : table_(&table),
        request_(&request),
        route_(route),
        takes_rows_(request.how == join_kind::left || request.how == join_kind::inner),
        repeats_(takes_rows_ && table.schema().has_repeats && !request.first_only),
        keeps_all_(request.how == join_kind::left && !repeats_),
        sources_(int64_type(), keeps_all_ ? 0 : expected),
        decoder_(table, takes_rows_ ? std::span{request.chosen} : std::span<const std::size_t>{},
                 expected, request.decodes),
        names_(request.key_names) {
    while (names_.size() < table.schema().keys.size())
      names_.push_back(table.schema().keys[names_.size()].name);
  }

  /// Takes at most a batch. `first` is the number of its first key.
  void add(std::span<const column> given, std::size_t first) {
    with_rows_from(first, [&] { finder_.find(*table_, given, names_, route_, found_); });
    if (repeats_) return add_all_rows(first);
    if (table_->schema().has_repeats && takes_rows_) keep_first_rows();
    if (!keeps_all_) keep_wanted(first);
    decoder_.add(found_);
    size_ += found_.size();
  }

  joined finish() {
    return {size_, keeps_all_ ? std::nullopt : std::optional{sources_.finish()}, decoder_.finish()};
  }

  /// Throws type_mismatch, even if there is no key to look up.
  void check(std::size_t at, const column_type& given) const {
    const field& key = table_->schema().keys[at];
    if (can_match(given, key.type, request_->parses_text)) return;
    const bool zones_differ = given.is_time() && key.type.is_time();
    throw type_mismatch{"the column " + in_quotes(names_[at]) + " holds " + given.name() +
                        ", and the table's key " + in_quotes(key.name) + " is " + key.type.name() +
                        (zones_differ ? ": only one of them has a zone" : ": convert it first")};
  }

 private:
  void keep_first_rows() {
    for (std::optional<std::string_view>& value : found_) {
      if (std::string_view rest = value.value_or(""); value) value = table_->take_row(rest);
    }
  }

  void keep_wanted(std::size_t first) {
    const bool wanted = request_->how != join_kind::anti;
    numbers_.resize(found_.size());
    std::size_t kept = 0;
    for (std::size_t at = 0; at < found_.size(); ++at) {
      numbers_[kept] = first + at;
      found_[kept] = found_[at];
      kept += found_[at].has_value() == wanted ? 1U : 0U;
    }
    found_.resize(kept);
    std::copy_n(reinterpret_cast<const char*>(numbers_.data()), 8 * kept, sources_.add_cells(kept));
  }

  void add_all_rows(std::size_t first) {
    const auto flush = [this] {
      check_interruption();
      decoder_.add(rows_);
      size_ += rows_.size();
      rows_.clear();
    };
    const auto add_row = [&](std::size_t at, std::optional<std::string_view> row) {
      store(sources_.add_cells(1), first + at);
      rows_.push_back(row);
      if (rows_.size() == join_batch) flush();
    };
    for (std::size_t at = 0; at < found_.size(); ++at) {
      if (!found_[at]) {
        if (request_->how == join_kind::left) add_row(at, std::nullopt);
        continue;
      }
      std::string_view value = *found_[at];
      add_row(at, table_->take_row(value));
      while (!value.empty()) add_row(at, table_->take_row(value));
    }
    flush();
  }

  const stored_table* table_;
  const join_request* request_;
  lookup_route route_;
  bool takes_rows_;
  bool repeats_;
  /// Each key gives exactly one row.
  bool keeps_all_;
  column_builder sources_;
  row_decoder decoder_;
  std::vector<std::string> names_;
  std::size_t size_ = 0;

  key_finder finder_;
  std::vector<std::optional<std::string_view>> found_;
  std::vector<std::optional<std::string_view>> rows_;
  std::vector<std::uint64_t> numbers_;
};

}  // namespace

std::vector<joined> join(const stored_table& table, std::span<const chunked_column> keys,
                         const join_request& request, unsigned threads) {
  if (const std::size_t wanted = table.schema().keys.size(); keys.size() != wanted) {
    throw std::invalid_argument{"the table's key has " + std::to_string(wanted) +
                                (wanted == 1 ? " column, not " : " columns, not ") +
                                std::to_string(keys.size())};
  }
  const std::size_t size = size_of(keys[0]);
  for (const chunked_column& chunks : keys) {
    require_argument(size_of(chunks) == size, "the columns of the keys differ in size");
  }
  const lookup_route route = table.plan_for(size);
  const std::size_t most = size / least_keys_of_a_thread;
  const auto tasks =
      static_cast<unsigned>(most < 2 ? 1 : std::min<std::size_t>(most, thread_count(threads)));
  std::vector<joined> results(tasks);
  parallel_for(tasks, tasks, [&](std::size_t task, unsigned /*worker*/) {
    const std::size_t first = size * task / tasks;
    const std::size_t end = size * (task + 1) / tasks;
    joiner work{table, request, route, end - first};
    for (std::size_t at = 0; at < keys.size(); ++at) {
      for (const column& chunk : keys[at]) work.check(at, chunk.type);
    }
    for_each_stretch(keys, first, end, join_batch,
                     [&work](auto slices, std::size_t row) { work.add(slices, row); });
    results[task] = work.finish();
  });
  return results;
}

joined join(const stored_table& table, std::span<const column> keys, const join_request& request) {
  std::vector<chunked_column> chunks;
  for (const column& cells : keys) chunks.push_back({cells});
  return std::move(join(table, chunks, request, 1).front());
}

std::vector<std::uint8_t> presence_of(const stored_table& table, std::span<const column> keys) {
  std::vector<column> some;
  for (const column& cells : keys) some.push_back(cells.slice(0, 0));
  join_request request{join_kind::semi};
  request.parses_text = true;
  join(table, some, request);  // It checks the number and the types of the columns.
  std::vector<std::string> names;
  for (const field& key : table.schema().keys) names.push_back(key.name);
  std::vector<std::uint8_t> marks(keys[0].size);
  dictionary_access::shards_of(table.records()).disk->expect(marks.size());
  key_finder finder;
  for (std::size_t first = 0; first < marks.size(); first += some[0].size) {
    const std::size_t count = std::min(join_batch, marks.size() - first);
    for (std::size_t at = 0; at < keys.size(); ++at) some[at] = keys[at].slice(first, count);
    with_rows_from(first, [&] { finder.mark(table, some, names, {&marks[first], count}); });
  }
  return marks;
}

}  // namespace hashbound::detail
