#include <stdexcept>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "flags.hpp"
#include "jobs/join_file.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status join(command_line& line) {
  using detail::join_kind;
  std::string path;
  std::string input_path;
  detail::read_options reading;
  detail::join_options options;
  line.required("FILE", path, "A table, or a dictionary, whose one column is value");
  line.required("INPUT", input_path,
                "CSV, TSV or JSON Lines, also as .gz or .zst; - is standard input");
  std::vector<std::string> more;
  int on_flags = 0;
  line.optional("COL", more, "More columns for one --on, as in --on country year");
  line.repeated("--on", "COL",
                "The input's columns of the key (default: those named as the table's)",
                [&](const std::string& text) {
                  ++on_flags;
                  for (const detail::column_wish& wish : parse_columns(text))
                    options.on.push_back(wish);
                });
  line.option("--how", "H", "left (default), inner, semi or anti",
              [&options](const std::string& text) {
                options.how = parse_choice<join_kind>(text, {{"left", join_kind::left},
                                                             {"inner", join_kind::inner},
                                                             {"semi", join_kind::semi},
                                                             {"anti", join_kind::anti}});
              });
  line.option("--columns", "A,B", "The table's columns to append (default: all)",
              [&options](const std::string& text) { options.columns = parse_names(text); });
  line.flag("--escape-formulas", options.escape_formulas,
            "Put ' before cells that a spreadsheet would run");
  add_threads_flag(line, options.threads);
  access_mode access = access_mode::automatic;
  add_access_flag(line, access);
  add_reading_flags(line, reading, "csv, tsv or jsonl (default: by extension, else csv)");
  if (!line.parse(R"(  hashbound join items.hbt orders.csv --on item_id > priced.csv
  hashbound join population.hbt sales.tsv.gz --on country,year --columns people
  jq -c .event log.jsonl | hashbound join users.hbt - --format jsonl --on user --how anti)")) {
    return found;
  }
  for (const std::string& name : more) {
    if (on_flags != 1) {
      throw std::invalid_argument{detail::in_quotes(name) +
                                  " is one argument too many: join takes one INPUT"};
    }
    options.on.push_back(detail::column_wish::from_text(name));
  }
  reading.note = [](const std::string& message) { tell("warning: " + message); };
  const dictionary records = detail::open_stored(path, access);
  refuse_input_as_output(input_path);
  detail::with_parquet_advice(
      {&input_path, 1}, [&] { return detail::python_for_join(records, input_path, options); },
      [&] { detail::join_file(records, input_path, reading, options, print); });
  return found;
}

}  // namespace hashbound::cli
