#pragma once

#include <span>
#include <string_view>

#include "command_line.hpp"

namespace hashbound::cli {

/// As grep's.
enum exit_status { found = 0, absent = 1, trouble = 2 };

// Each command declares its flags, parses them and does its work. It throws on an error.
exit_status build(command_line& line);
exit_status update(command_line& line);
exit_status get(command_line& line);
exit_status filter(command_line& line);
exit_status join(command_line& line);
exit_status dump(command_line& line);
exit_status info(command_line& line);
exit_status verify(command_line& line);
exit_status same(command_line& line);
exit_status diff(command_line& line);
exit_status digest(command_line& line);
exit_status project(command_line& line);
exit_status index(command_line& line);
exit_status near(command_line& line);
exit_status completions(command_line& line);

struct command {
  std::string_view name;
  std::string_view summary;
  exit_status (*run)(command_line&);
  /// What makes it take less memory, if anything does.
  const char* memory_advice = "";
};

std::span<const command> all_commands() noexcept;

}  // namespace hashbound::cli
