#include "commands.hpp"
#include "console.hpp"
#include "jobs/describe.hpp"
#include "jobs/index_vectors.hpp"
#include "jobs/parquet_advice.hpp"

namespace hashbound::cli {

exit_status info(command_line& line) {
  std::string path;
  bool json = false;
  line.required("FILE", path, "A dictionary, a table or a neighbour index");
  line.flag("--json", json, "Print one JSON object");
  if (!line.parse("  hashbound info words.hbd\n  hashbound info words.hbd --json | jq .keys")) {
    return found;
  }
  print(detail::holds_index(path) ? detail::describe(neighbour_index::open(path), json)
                                  : detail::describe(detail::open_stored(path), json));
  return found;
}

}  // namespace hashbound::cli
