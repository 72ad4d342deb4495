#include "platform/control_groups.hpp"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

namespace hashbound::detail::platform {
namespace {

using std::filesystem::path;
using quota = std::optional<std::uint64_t>;

std::vector<std::string> words_of(std::istream&& text) {
  return {std::istream_iterator<std::string>{text}, {}};
}

/// Nothing if there is no such file or word, or if it says "max" or "-1".
quota number_in(const path& file, std::size_t word = 0) {
  const std::vector<std::string> words = words_of(std::ifstream{file});
  if (word >= words.size()) return std::nullopt;
  std::uint64_t number = 0;
  const char* end = words[word].data() + words[word].size();
  const auto [stop, failure] = std::from_chars(words[word].data(), end, number);
  return failure == std::errc{} && stop == end ? quota{number} : std::nullopt;
}

bool lists(const std::string& list, const std::string& item) {
  return (',' + list + ',').find(',' + item + ',') != std::string::npos;
}

/// mountinfo writes a space or a backslash as a backslash and three octal digits.
path unescaped(std::string word) {
  for (std::size_t at = word.find('\\'); at < word.size() && at + 4 <= word.size();
       at = word.find('\\', at + 1)) {
    unsigned char byte = 0;
    std::from_chars(&word[at + 1], word.data() + at + 4, byte, 8);
    word.replace(at, 4, 1, static_cast<char>(byte));
  }
  return word;
}

/// The folders of `group` and of the groups above it, as far up as they are mounted. The
/// `controller` of version 2 is empty.
std::vector<path> folders_of(const path& root, const std::string& controller, const path& group) {
  std::vector<path> folders;
  std::ifstream mounts{root / "proc/self/mountinfo"};
  for (std::string line; std::getline(mounts, line);) {
    // id parent device top-group mount-point options [tags] - type source controllers
    const std::vector<std::string> words = words_of(std::istringstream{line});
    const auto dash = std::ranges::find(words, "-");
    if (dash - words.begin() < 6 || words.end() - dash < 3) continue;
    if (controller.empty() ? dash[1] != "cgroup2"
                           : dash[1] != "cgroup" || !lists(words.back(), controller))
      continue;
    const path top = root / unescaped(words[4]).relative_path();
    const path steps = group.lexically_relative(unescaped(words[3]));
    if (steps.empty() || *steps.begin() == "..") {
      // A container may know its group by another name than its mount does.
      if (folders.empty()) folders = {top};
      continue;
    }
    folders = {top};
    for (const path& step : steps) folders.push_back(folders.back() / step);
    break;
  }
  return folders;
}

/// The least that `read` finds in the folder of any group that limits this process.
quota least_quota(const path& root, const std::string& controller, quota (*read)(const path&)) {
  quota least;
  std::ifstream groups{root / "proc/self/cgroup"};
  for (std::string line; std::getline(groups, line);) {
    // number:controllers:group
    const std::size_t start = line.find(':') + 1;
    const std::size_t end = line.find(':', start);
    if (end == std::string::npos) continue;
    const std::string controllers = line.substr(start, end - start);
    if (!controllers.empty() && !lists(controllers, controller)) continue;
    for (const path& folder :
         folders_of(root, controllers.empty() ? "" : controller, line.substr(end + 1))) {
      if (const quota own = read(folder)) least = std::min(*own, least.value_or(*own));
    }
  }
  return least;
}

quota processors_for(quota time, quota period) {
  if (!time || period.value_or(0) == 0) return std::nullopt;
  return *time == 0 ? 1 : (*time - 1) / *period + 1;
}

}  // namespace

std::optional<std::uint64_t> memory_quota(const path& root) {
  return least_quota(root, "memory", [](const path& group) {
    const quota bytes = number_in(group / "memory.max");
    return bytes ? bytes : number_in(group / "memory.limit_in_bytes");
  });
}

std::optional<std::uint64_t> processor_quota(const path& root) {
  return least_quota(root, "cpu", [](const path& group) {
    const quota count =
        processors_for(number_in(group / "cpu.max"), number_in(group / "cpu.max", 1));
    return count ? count
                 : processors_for(number_in(group / "cpu.cfs_quota_us"),
                                  number_in(group / "cpu.cfs_period_us"));
  });
}

}  // namespace hashbound::detail::platform
