#include "commands.hpp"
#include "console.hpp"
#include "jobs/get_rows.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status get(command_line& line) {
  std::string path;
  std::string key;
  bool json = false;
  line.required("FILE", path, "A dictionary or a table");
  line.required(
      "KEY", key,
      "The key, or a CSV record of its cells; write -- before one that starts with a dash");
  line.flag("--json", json, "Print a row as an object with typed values, and a value as a string");
  if (!line.parse(R"(  hashbound get oui.hbd 080030
  hashbound get population.hbt FR,2024 --json
  hashbound get words.hbd -- -ism >/dev/null && echo present)")) {
    return found;
  }
  buffered_output output;
  const bool is_present =
      detail::get_rows(detail::open_stored(path), key, json,
                       [&output](std::string_view bytes) { output.write(bytes); });
  output.flush();
  return is_present ? found : absent;
}

}  // namespace hashbound::cli
