#include "console.hpp"

#include <array>
#include <charconv>
#include <cstdlib>
#include <string>
#include <tuple>

#include "core/file.hpp"
#include "input/input_file.hpp"
#include "platform/process.hpp"

namespace hashbound::cli {

namespace platform = detail::platform;

void print(std::string_view bytes) {
  const std::error_code failure = platform::write_all(platform::standard_output, bytes);
  // The parent has us ignore SIGPIPE. End as if it had not.
  if (failure == std::errc::broken_pipe) platform::exit_for_broken_pipe();
  detail::throw_if_failed("standard output", "write", failure);
}

void print_to_stderr(std::string_view bytes) noexcept {
  std::ignore = platform::write_all(platform::standard_error, bytes);
}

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

void doubt_encoding(const std::string& encoding) {
  if (encoding.empty() || encoding == "bytes" || encoding.find(',') != std::string::npos) return;
  tell("--encoding was for both sides: give two, as in cp1252,utf-8, if they are not alike");
}

bool wants_colour() {
  const auto variable = [](const char* name) -> std::string_view {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets one.
    return value == nullptr ? "" : value;
  };
  return platform::is_terminal(platform::standard_output) && variable("NO_COLOR").empty() &&
         variable("TERM") != "dumb";
}

void refuse_input_as_output(const std::string& path) {
  const auto [output, failure] = platform::status_of(platform::standard_output);
  if (!failure && output.kind == platform::file_kind::regular) {
    detail::refuse_same_file(path, output, "standard output");
  }
}

}  // namespace hashbound::cli
