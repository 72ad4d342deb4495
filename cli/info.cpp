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
  const dictionary source = dictionary::open(path);
  const detail::shard_set& shards = detail::dictionary_access::shards_of(source);
  const detail::dictionary_sizes sizes{source};
  const std::array<std::pair<std::string, std::uint64_t>, 6> facts{
      {{"keys", source.size()},
       {"bytes", sizes.bytes},
       {"key_bytes", sizes.key_bytes},
       {"value_bytes", sizes.value_bytes},
       {"format_version", shards.header.version},
       {"shards", shards.views.size()}}};
  std::string text;
  for (const auto& [name, number] : facts) {
    if (json) text += text.empty() ? "{\"" : ", \"";
    text += name + (json ? "\": " : ": ") + std::to_string(number) + (json ? "" : "\n");
  }
  print(json ? text + "}\n" : text);
  return found;
}

}  // namespace hashbound::cli
