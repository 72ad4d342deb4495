#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "jobs/index_vectors.hpp"
#include "jobs/parquet_advice.hpp"
#include "table/stored_table.hpp"

namespace hashbound::cli {

exit_status verify(command_line& line) {
  std::string path;
  line.required("FILE", path, "A dictionary, a table or a neighbour index");
  if (!line.parse("  hashbound verify download.hbd && mv download.hbd words.hbd")) return found;
  if (detail::holds_index(path)) {
    neighbour_index::open(path).verify();
  } else {
    const dictionary records = detail::open_stored(path);
    detail::is_table(records) ? detail::stored_table{records}.verify() : records.verify();
  }
  print(detail::escaped(path) + ": ok\n");
  return found;
}

}  // namespace hashbound::cli
