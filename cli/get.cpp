#include <stdexcept>
#include <vector>

#include "commands.hpp"
#include "console.hpp"
#include "flags.hpp"
#include "jobs/get_rows.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status get(command_line& line) {
  std::string path;
  std::vector<std::string> keys;
  bool reads_input = false;
  detail::get_options options;
  detail::read_options reading;
  access_mode access = access_mode::automatic;
  line.required("FILE", path, "A dictionary or a table");
  line.optional("KEY", keys,
                "Keys, or CSV records of their cells; write -- before one that starts with a dash");
  line.flag("--stdin", reads_input, "Answer each line of standard input with one line");
  line.flag("--json", options.as_json,
            "Print a row as an object with typed values, and a value as a string");
  line.flag("--escape", options.escape, R"(Write \\, \t, \n and \r for those bytes)");
  line.flag("--follow", options.follow, "With --stdin: change to a file that replaces FILE");
  add_encoding_flag(line, reading);
  add_access_flag(line, access);
  if (!line.parse(R"(  hashbound get oui.hbd 080030
  hashbound get population.hbt FR,2024 DE,2024 --json
  hashbound get words.hbd -- -ism >/dev/null && echo present
  tail -f requests.log | hashbound get users.hbt --stdin --json --follow)")) {
    return found;
  }
  if (keys.empty() != reads_input) {
    throw std::invalid_argument{reads_input
                                    ? "--stdin reads the keys: leave out KEY"
                                    : "KEY is required, or --stdin (see hashbound get --help)"};
  }
  if (!reads_input && (options.follow || !reading.encoding.empty())) {
    throw std::invalid_argument{"--follow and --encoding are for --stdin"};
  }
  if (options.as_json && options.escape) {
    throw std::invalid_argument{"--json has escapes of its own: leave out --escape"};
  }
  reading.note = [](const std::string& message) { tell("warning: " + message); };
  dictionary records = detail::open_stored(path, access);
  if (reads_input) {
    refuse_input_as_output("-");
    return detail::get_lines_of(records, "-", reading, options, print) ? found : absent;
  }
  if (keys.size() == 1) return detail::get_rows(records, keys[0], options, print) ? found : absent;
  return detail::get_lines(records, keys, reading, options, print) ? found : absent;
}

}  // namespace hashbound::cli
