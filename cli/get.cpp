#include <hashbound/dictionary/dictionary.hpp>

#include "commands.hpp"
#include "console.hpp"

namespace hashbound::cli {

exit_status get(command_line& line) {
  std::string path;
  std::string key;
  line.required("FILE", path, "A dictionary");
  line.required("KEY", key, "The key; write -- before one that starts with a dash");
  if (!line.parse(R"(  hashbound get oui.hbd 080030
  hashbound get words.hbd -- -ism >/dev/null && echo present)")) {
    return found;
  }
  const dictionary source = dictionary::open(path);
  const std::optional<std::string_view> value = source.find(key);
  if (!value) return absent;
  buffered_output output;
  output.write(*value);
  output.write("\n");
  output.flush();
  return found;
}

}  // namespace hashbound::cli
