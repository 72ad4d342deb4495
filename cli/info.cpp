#include <array>
#include <utility>

#include "commands.hpp"
#include "console.hpp"
#include "dictionary/dictionary_file.hpp"

namespace hashbound::cli {

exit_status info(command_line& line) {
  std::string path;
  bool json = false;
  line.required("FILE", path, "A dictionary");
  line.flag("--json", json, "Print one JSON object");
  if (!line.parse("  hashbound info words.hbd\n  hashbound info words.hbd --json | jq .keys")) {
    return found;
  }
  const auto header = detail::dictionary_access::header_of(dictionary::open(path));
  const std::array<std::pair<std::string, std::uint64_t>, 5> facts{
      {{"keys", header.common.key_count},
       {"bytes", header.common.file_size},
       {"key_bytes", header.key_bytes},
       {"value_bytes", header.value_bytes},
       {"format_version", header.common.version}}};
  std::string text;
  for (const auto& [name, number] : facts) {
    if (json) text += text.empty() ? "{\"" : ", \"";
    text += name + (json ? "\": " : ": ") + std::to_string(number) + (json ? "" : "\n");
  }
  print(json ? text + "}\n" : text);
  return found;
}

}  // namespace hashbound::cli
