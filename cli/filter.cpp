#include "jobs/filter.hpp"

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status filter(command_line& line) {
  std::string path;
  std::string input_path = "-";
  detail::read_options reading;
  detail::filter_options options;
  line.required("FILE", path, "A dictionary or a table");
  line.optional("INPUT", input_path,
                "A list or a table, also as .gz or .zst (default: standard input)");
  line.repeated("--key", "COL", "Look up this column, or several (default: whole lines)",
                [&options](const std::string& text) {
                  options.keys.push_back(detail::column_wish::from_text(text));
                });
  line.flag("--invert", options.invert, "Print the lines or rows that are not keys");
  line.flag("--values", options.with_values,
            "Append the value or a table's columns, after tabs or as more cells");
  line.flag("--escape", options.escape,
            R"(With --values: write \\, \t, \n and \r for those bytes)");
  line.flag("--escape-formulas", options.escape_formulas,
            "With --values: put ' before a cell that a spreadsheet would run");
  line.flag("--follow", options.follow, "Change to a file that replaces FILE");
  access_mode access = access_mode::automatic;
  add_access_flag(line, access);
  add_reading_flags(line, reading);
  if (!line.parse(R"(  hashbound filter blocked.hbd domains.txt
  tr -s ' ' '\n' < essay.txt | hashbound filter words.hbd --invert
  hashbound filter oui.hbd prefixes.txt --values --escape
  hashbound filter prices.hbd orders.csv --key sku --values)")) {
    return found;
  }
  if (options.invert && options.with_values) {
    throw std::invalid_argument{"--invert prints lines that have no value: leave out --values"};
  }
  if ((options.escape || options.escape_formulas) && !options.with_values) {
    throw std::invalid_argument{"--escape and --escape-formulas are for --values"};
  }
  reading.note = [](const std::string& message) { tell("warning: " + message); };
  dictionary keys = detail::open_stored(path, access);
  refuse_input_as_output(input_path);
  bool has_kept = false;
  detail::with_parquet_advice(
      {&input_path, 1}, [&] { return detail::python_for_filter(keys, input_path, options); },
      [&] { has_kept = detail::filter(keys, input_path, reading, options, print); });
  return has_kept ? found : absent;
}

}  // namespace hashbound::cli
