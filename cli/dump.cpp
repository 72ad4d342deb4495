#include "jobs/dump.hpp"

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status dump(command_line& line) {
  using detail::text_format;
  std::string path;
  detail::dump_options options;
  line.required("FILE", path, "A dictionary or a table");
  line.option("--format", "F",
              "csv, jsonl, lines or cdb (default: csv, or lines for a dictionary without values)",
              [&options](const std::string& text) {
                options.format = parse_choice<text_format>(text, {{"csv", text_format::csv},
                                                                  {"jsonl", text_format::jsonl},
                                                                  {"lines", text_format::lines},
                                                                  {"cdb", text_format::cdb}});
              });
  line.flag("--escape-formulas", options.escape_formulas,
            "Put ' before CSV cells that a spreadsheet would run");
  if (!line.parse(R"(  hashbound dump oui.hbd --format csv --escape-formulas > for-excel.csv
  hashbound dump items.hbt --format jsonl
  hashbound dump new.hbd --format cdb | cdb -c back.cdb)")) {
    return found;
  }
  options.note = [](const std::string& message) { tell("warning: " + message); };
  refuse_input_as_output(path);
  buffered_output output;
  detail::dump(detail::open_stored(path), options,
               [&output](std::string_view bytes) { output.write(bytes); });
  output.flush();
  return found;
}

}  // namespace hashbound::cli
