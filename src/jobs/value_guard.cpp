#include "jobs/value_guard.hpp"

#include <set>
#include <stdexcept>
#include <string>

#include "core/text.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {
namespace {

/// The numbers of cells among its first values. An empty value has none, and one that is no CSV
/// record has one.
std::set<std::size_t> cell_counts_in(const dictionary& records) {
  constexpr std::size_t most_values = 1000;
  constexpr std::size_t longest_record = 65536;
  std::set<std::size_t> counts;
  std::size_t seen = 0;
  for (const auto& [key, value] : records) {
    const auto cells = value.size() <= longest_record ? cells_of_record(value) : std::nullopt;
    const std::size_t count = cells ? cells->size() : 1;
    counts.insert(value.empty() ? 0 : count);
    if (++seen == most_values) break;
  }
  return counts;
}

}  // namespace

void refuse_unlike_values(const stored_update& update, bool only_blanks) {
  if (update.is_table() || !update.puts() || update.records().empty()) return;
  const std::set<std::size_t> put = cell_counts_in(*update.puts());
  if (put.size() != 1 || (only_blanks && !put.contains(0))) return;
  const std::size_t count = *put.begin();
  const std::set<std::size_t> stored = cell_counts_in(update.records());
  // Where values are free text, some hold commas.
  const bool has_records = stored.size() == 1 && *stored.begin() > 1;
  if (stored.contains(count) || (count == 1 && !has_records)) return;
  const auto [key, value] = *update.puts()->begin();
  const std::string start = escaped(dictionary_access::shards_of(update.records()).name) +
                            ": not updated, because the key " + in_quotes(key) + " would get ";
  const std::string usual =
      "its values are such as " + in_quotes((*update.records().begin()).second);
  throw std::invalid_argument{
      count == 0 ? start + "no value, and " + usual +
                       ": give each key its value, or say how to read the input, as with --format "
                       "csv (--force stores empty values)"
                 : start + "the value " + in_quotes(value) + ", and " + usual +
                       ": name the column with --value (--force stores them as they are)"};
}

}  // namespace hashbound::detail
