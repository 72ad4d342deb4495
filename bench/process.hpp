#pragma once

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <string>

#include "scoreboard.hpp"

namespace bench {

/// Runs a shell command, which must succeed.
inline void run_command(std::string command) {
  std::string shell = "sh";
  std::string flag = "-c";
  const std::array<char*, 4> arguments{shell.data(), flag.data(), command.data(), nullptr};
  pid_t child = 0;
  int status = 0;
  require(posix_spawnp(&child, shell.c_str(), nullptr, nullptr, arguments.data(), environ) == 0 &&
              waitpid(child, &status, 0) == child && status == 0,
          command);
}

}  // namespace bench
