#pragma once

#include <string>
#include <utility>
#include <vector>

namespace bench {

/// What apt knows of one of the system's packages.
struct package {
  [[nodiscard]] const std::string& name() const { return fields.front().second; }
  [[nodiscard]] std::string json() const;

  std::vector<std::pair<std::string, std::string>> fields;
};

/// In the order of their names, which are distinct.
std::vector<package> known_packages();

}  // namespace bench
