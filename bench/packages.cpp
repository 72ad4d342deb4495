#include "packages.hpp"

#include <algorithm>
#include <map>
#include <sstream>

#include "data.hpp"
#include "process.hpp"

namespace bench {
namespace {

void append_in_quotes(std::string& json, std::string_view text) {
  json += '"';
  for (const char byte : text) {
    if (byte == '"' || byte == '\\' || byte == '\n' || byte == '\t') json += '\\';
    json += byte == '\n' ? 'n' : byte;
    if (byte == '\t') json.back() = 't';
  }
  json += '"';
}

}  // namespace

std::string package::json() const {
  std::string text;
  for (const auto& [member, value] : fields) {
    append_in_quotes(text += text.empty() ? "{" : ", ", member);
    append_in_quotes(text += ": ", value);
  }
  return text + '}';
}

std::vector<package> known_packages() {
  run_command("apt-cache dumpavail > packages.txt");
  std::istringstream lines{read_file("packages.txt")};
  std::map<std::string, package> by_name;
  package next;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(' ')) {
      next.fields.back().second += '\n' + line;
    } else if (const std::size_t colon = line.find(':'); colon != std::string::npos) {
      next.fields.emplace_back(line.substr(0, colon),
                               line.substr(std::min(colon + 2, line.size())));
    } else if (!next.fields.empty()) {
      by_name[next.name()] = next;
      next.fields.clear();
    }
  }
  require(by_name.size() > 10'000, "apt lists packages: run apt-get update");
  std::vector<package> packages;
  packages.reserve(by_name.size());
  for (auto& named : by_name) packages.push_back(std::move(named.second));
  return packages;
}

}  // namespace bench
