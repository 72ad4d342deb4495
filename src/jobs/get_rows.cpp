#include "jobs/get_rows.hpp"

#include <stdexcept>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "jobs/row_finder.hpp"

namespace hashbound::detail {
namespace {

void write_value_as_json(std::string_view key, std::string_view value,
                         const std::function<void(std::string_view)>& write) {
  if (utf8_prefix(value) != value.size()) {
    throw error{"the value of " + in_quotes(key) +
                " is not UTF-8 text, which JSON cannot hold: leave out --json"};
  }
  std::string json;
  append_json_string(json, value);
  write(json += '\n');
}

void write_rows_as_json(row_finder& finder, std::string_view rows,
                        const std::function<void(std::string_view)>& write) {
  std::string json = finder.has_repeats() ? "[" : "";
  do {
    json += '{';
    append_json_members(json, finder.columns(), finder.take_row(rows));
    write(json += rows.empty() ? "}" : "},");
    json.clear();
  } while (!rows.empty());
  write(finder.has_repeats() ? "]\n" : "\n");
}

void write_rows_as_csv(row_finder& finder, std::string_view rows,
                       const std::function<void(std::string_view)>& write) {
  formula_guard unheeded{false};
  std::string record;
  do {
    record.clear();
    append_csv_record(record, finder.columns(), finder.take_row(rows), unheeded);
    write(record += '\n');
  } while (!rows.empty());
}

}  // namespace

bool get_rows(const dictionary& records, std::string_view key, bool as_json,
              const std::function<void(std::string_view)>& write) {
  row_finder finder{records};
  const std::vector<std::string> cells = finder.cells_of_key(key);
  const std::vector<std::string_view> views{cells.begin(), cells.end()};
  const std::span<const row_finder::stored_rows> found = finder.find(views);
  if (found.empty()) throw std::invalid_argument{finder.name() + ": " + finder.fault()};
  if (!found[0]) return false;
  if (finder.is_typed()) {
    (as_json ? write_rows_as_json : write_rows_as_csv)(finder, *found[0], write);
  } else if (as_json) {
    write_value_as_json(key, *found[0], write);
  } else {
    write(*found[0]);
    write("\n");
  }
  return true;
}

}  // namespace hashbound::detail
