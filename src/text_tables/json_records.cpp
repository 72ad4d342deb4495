#include "text_tables/json_records.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "core/text.hpp"
#include "text_tables/columns.hpp"
#include "text_tables/json_lines.hpp"

namespace hashbound::detail {
namespace {

std::string first_members(const json_lines_reader& reader) {
  return "the first lines have " + (reader.names().empty() ? "none" : listed(reader.names()));
}

/// As for a column, the exact name comes first, and then one that differs in case or spaces.
std::string member_named(const json_lines_reader& reader, const std::string& wanted) {
  const std::vector<std::string>& names = reader.names();
  if (std::ranges::find(names, wanted) != names.end()) return wanted;
  const auto is_alike = [folded = folded_name(wanted)](const std::string& name) {
    return folded_name(name) == folded;
  };
  return std::ranges::count_if(names, is_alike) == 1 ? *std::ranges::find_if(names, is_alike)
                                                     : wanted;
}

}  // namespace

void read_json_records(input& text, const read_options& options, const record_sink& sink) {
  json_lines_reader reader{text, options};
  if (!options.key || !options.key->name || (options.value && !options.value->name)) {
    // A file without objects needs no key.
    reader.preview([&](const json_row& row) {
      text.fail(row.line,
                "the members of JSON have no order, so pass --key and any --value with a member's "
                "name: " +
                    first_members(reader));
    });
    return;
  }
  std::vector<std::string> names{member_named(reader, *options.key->name)};
  if (options.value) names.push_back(member_named(reader, *options.value->name));
  std::uint64_t first_line = 0;
  bool has_value = !options.value;
  reader.read(names, nullptr, [&](const json_row& row) {
    const json_cell& key = row.cells[0];
    if (key.kind == json_kind::missing) {
      text.fail(row.line, "the key " + in_quotes(names[0]) + " is no member of this object (" +
                              first_members(reader) + ")");
    }
    if (key.kind == json_kind::null)
      text.fail(row.line, "the key " + in_quotes(names[0]) + " is null");
    if (first_line == 0) first_line = row.line;
    has_value = has_value || row.cells[1].kind != json_kind::missing;
    sink(key.text, options.value ? row.cells[1].text : row.written, row.line);
  });
  if (first_line != 0 && !has_value) {
    text.fail(first_line, "--value " + in_quotes(names[1]) +
                              " is no member of any object: " + first_members(reader));
  }
}

}  // namespace hashbound::detail
