#include "jobs/filter.hpp"

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"

namespace hashbound::cli {

exit_status filter(command_line& line) {
  std::string path;
  std::string input_path = "-";
  detail::read_options reading;
  detail::filter_options options;
  line.required("FILE", path, "A dictionary");
  line.optional("INPUT", input_path,
                "A list or a table, also as .gz or .zst (default: standard input)");
  line.option(
      "--key", "COL", "Read a table, and look up this column (default: whole lines)",
      [&reading](const std::string& text) { reading.key = detail::column_wish::from_text(text); });
  line.flag("--invert", options.invert, "Print the lines or rows that are not keys");
  line.flag("--values", options.with_values, "Append the value, after a tab or as one more cell");
  line.flag("--escape", options.escape,
            R"(With --values: write \\, \t, \n and \r for those bytes)");
  line.flag("--escape-formulas", options.escape_formulas,
            "With --values: put ' before a cell that a spreadsheet would run");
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
  const dictionary keys = dictionary::open(path);
  refuse_input_as_output(input_path);
  return detail::filter(keys, input_path, reading, options, print) ? found : absent;
}

}  // namespace hashbound::cli
