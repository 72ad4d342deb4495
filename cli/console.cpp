#include "console.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <string>

#include "core/file.hpp"
#include "input/input_file.hpp"

namespace hashbound::cli {
namespace {

bool write_all(int descriptor, std::string_view bytes) noexcept {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno == EAGAIN) {  // The parent has made the pipe non-blocking.
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace

void print(std::string_view bytes) {
  if (write_all(STDOUT_FILENO, bytes)) return;
  // The parent has us ignore SIGPIPE. End as if it had not.
  if (errno == EPIPE) _exit(128 + SIGPIPE);
  detail::throw_system_error("standard output", "write");
}

void print_to_stderr(std::string_view bytes) noexcept { write_all(STDERR_FILENO, bytes); }

void tell(std::string_view message) {
  print_to_stderr("hashbound: " + std::string{message} + '\n');
}

std::string verdict_line(const verdict& same, const std::string& facts) {
  std::array<char, 32> digits{'0'};
  if (same.error_bound != 0) {
    // Two digits round by at most a twentieth.
    std::to_chars(digits.begin(), digits.end(), 1.05 * same.error_bound,
                  std::chars_format::scientific, 1);
  }
  return (same.value ? "same: " : "different: ") + facts + " (error bound " + digits.data() + ")\n";
}

std::string count_of(std::uint64_t count, const std::string& noun) {
  return std::to_string(count) + ' ' + noun + (count == 1 ? "" : "s");
}

void refuse_input_as_output(const std::string& path) {
  struct stat output {};
  if (fstat(STDOUT_FILENO, &output) == 0 && S_ISREG(output.st_mode)) {
    detail::refuse_same_file(path, output, "standard output");
  }
}

}  // namespace hashbound::cli
