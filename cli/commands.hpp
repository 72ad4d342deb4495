#pragma once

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

}  // namespace hashbound::cli
