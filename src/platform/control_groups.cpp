#include "platform/control_groups.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>

namespace hashbound::detail::platform {
namespace {

/// Lowers `limit` to the number in a file, if there is such a file and it does not say "max".
void obey(const std::filesystem::path& path, std::optional<std::uint64_t>& limit) {
  std::uint64_t value = 0;
  if (std::ifstream{path} >> value) limit = std::min(limit.value_or(value), value);
}

}  // namespace

std::optional<std::uint64_t> memory_quota() {
  std::optional<std::uint64_t> limit;
  const std::filesystem::path root = "/sys/fs/cgroup";
  const auto obey_path = [&limit](std::filesystem::path group, const std::string& steps,
                                  const char* name) {
    obey(group / name, limit);
    for (const auto& step : std::filesystem::path{steps}) obey((group /= step) / name, limit);
  };
  std::ifstream groups{"/proc/self/cgroup"};
  for (std::string line; std::getline(groups, line);) {
    const std::size_t slash = line.find(":/");
    if (slash == std::string::npos) continue;
    const std::string steps = line.substr(slash + 2);
    if (line.starts_with("0::")) obey_path(root, steps, "memory.max");
    if (line.find("memory") < slash) obey_path(root / "memory", steps, "memory.limit_in_bytes");
  }
  return limit;
}

}  // namespace hashbound::detail::platform
