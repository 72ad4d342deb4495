#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/build_from_files.hpp"
#include "progress_bar.hpp"

namespace hashbound::cli {
namespace {

void add_building_flags(command_line& line, dictionary_options& options) {
  line.option("--duplicates", "D", "For a repeated key: error (default), or keep the first or last",
              [&options](const std::string& text) {
                options.duplicates =
                    parse_choice<duplicate_policy>(text, {{"error", duplicate_policy::error},
                                                          {"first", duplicate_policy::first},
                                                          {"last", duplicate_policy::last}});
              });
  line.option("--memory", "SIZE", "Use the disk past this, e.g. 512M (default: a quarter of RAM)",
              [&options](const std::string& text) { options.memory = parse_size(text); });
  add_threads_flag(line, options.threads);
  add_seed_flag(line, options.seed, "Make the same file every time");
}

}  // namespace

exit_status build(command_line& line) {
  std::vector<std::string> inputs;
  std::string output;
  detail::read_options reading;
  detail::build_options building;
  line.required("INPUT", inputs, "Lists or tables, also as .gz or .zst; - is standard input");
  line.required("-o,--output", output, "The dictionary; it appears whole or not at all");
  line.option(
      "--key", "COL", "The key's column, by name or from 1 (default: the first)",
      [&reading](const std::string& text) { reading.key = detail::column_wish::from_text(text); });
  line.option("--value", "COL", "The value's column (default: all others, as one CSV record)",
              [&reading](const std::string& text) {
                reading.value = detail::column_wish::from_text(text);
              });
  add_building_flags(line, building.dictionary);
  line.option("--min-keys", "N", "Fail, and keep the old file, if there are fewer than N keys",
              [&building](const std::string& text) { building.min_keys = parse_number(text); });
  add_force_flag(line, building.force);
  add_reading_flags(line, reading);
  if (!line.parse(R"(  hashbound build words.txt -o words.hbd
  hashbound build oui.csv --key Assignment --value "Organization Name" --duplicates last -o oui.hbd
  hashbound build part-*.tsv.gz --no-header --memory 512M -o all.hbd
  hashbound build hosts --format csv --delimiter whitespace --comment '#' --no-header --short-rows \
      --key 2 --value 1 --duplicates first --min-keys 1000 -o blocked.hbd
  cdb -d old.cdb | hashbound build - --format cdb -o new.hbd)")) {
    return found;
  }
  if (output == "-") throw std::invalid_argument{"-o needs a file: a dictionary cannot be piped"};

  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  detail::build_from_files(inputs, output, reading, building, bar.reporter());
  return found;
}

}  // namespace hashbound::cli
