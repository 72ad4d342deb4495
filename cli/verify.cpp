#include <hashbound/dictionary/dictionary.hpp>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"

namespace hashbound::cli {

exit_status verify(command_line& line) {
  std::string path;
  line.required("FILE", path, "A dictionary");
  if (!line.parse("  hashbound verify download.hbd && mv download.hbd words.hbd")) return found;
  dictionary::open(path).verify();
  print(detail::escaped(path) + ": ok\n");
  return found;
}

}  // namespace hashbound::cli
