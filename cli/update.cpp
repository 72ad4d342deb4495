#include <algorithm>
#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/parquet_advice.hpp"
#include "jobs/update_from_files.hpp"
#include "jobs/value_guard.hpp"
#include "progress_bar.hpp"

namespace hashbound::cli {

exit_status update(command_line& line) {
  using kind = detail::stored_update::change_kind;
  std::string path;
  std::optional<std::string> output;
  detail::change_files puts{kind::puts, {}, {}};
  detail::change_files deletes{kind::deletes, {}, {}};
  detail::read_options reading;
  dictionary_options options;
  bool force = false;
  bool json = false;
  line.required("FILE", path, "A dictionary or a table");
  line.repeated("--put", "INPUT", "Add these records or rows, or replace those with their keys",
                [&puts](const std::string& text) { puts.paths.push_back(text); });
  line.repeated("--delete", "INPUT", "Remove these keys: a list, or a table with the key's columns",
                [&deletes](const std::string& text) { deletes.paths.push_back(text); });
  line.option("-o,--output", "FILE", "Write the result here, and leave FILE as it is",
              [&output](const std::string& text) { output = text; });
  line.repeated("--key", "COL", "A column of the key (default: as the table's, or the first)",
                [&puts](const std::string& text) {
                  puts.keys.push_back(detail::column_wish::from_text(text));
                });
  add_value_flag(line, reading);
  add_building_flags(line, options, "For a key that is put twice: error (default), first or last");
  line.flag("--json", json, "Print the counts as an object");
  add_force_flag(line, force);
  add_reading_flags(line, reading);
  if (!line.parse(R"(  hashbound update blocked.hbd --put new.txt --delete cleared.txt
  hashbound update prices.hbd --put changes.csv --key sku --value price
  hashbound update items.hbt --put changed.csv --delete gone.txt -o items-next.hbt)")) {
    return found;
  }
  std::vector<std::string> inputs = puts.paths;
  inputs.insert(inputs.end(), deletes.paths.begin(), deletes.paths.end());
  if (inputs.empty()) throw std::invalid_argument{"pass --put or --delete, or both"};
  if (std::ranges::count(inputs, "-") > 1) {
    throw std::invalid_argument{"standard input can be read only once"};
  }
  if (output == "-") throw std::invalid_argument{"-o needs a file: a dictionary cannot be piped"};
  deletes.keys = puts.keys;
  deletes.is_beside_puts = !puts.paths.empty();

  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  detail::refuse_replacing_input(inputs, output.value_or(path));
  const auto work = detail::start_update(path, output.value_or(path), force, tell);
  for (const detail::change_files* files : {&puts, &deletes}) {
    if (files->paths.empty()) continue;
    detail::with_parquet_advice(
        files->paths,
        [&] { return detail::python_for_update(path, output, puts.paths, deletes.paths); },
        [&] { detail::read_changes(*work, *files, reading, options, bar.reporter()); });
  }
  if (!force && !detail::names_values(reading)) detail::refuse_unlike_values(*work, false);
  const detail::update_counts counts =
      work->apply(options, [&bar](double share) { bar.show("updating", share); });
  bar.clear();
  std::string report;
  for (const auto& [name, count] : {std::pair<std::string, std::uint64_t>{"added", counts.added},
                                    {"replaced", counts.replaced},
                                    {"deleted", counts.deleted},
                                    {json ? "not_found" : "not found", counts.not_found}}) {
    if (!report.empty()) report += ", ";
    const std::string number = std::to_string(count);
    json ? report.append("\"").append(name).append("\": ").append(number)
         : report.append(number).append(" ").append(name);
  }
  print(json ? '{' + report + "}\n" : report + '\n');
  return found;
}

}  // namespace hashbound::cli
