#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <hashbound/core/verdict.hpp>

#include "jobs/buffered_output.hpp"

namespace hashbound::cli {

/// Writes to standard output at once. Throws io_error, or ends the process quietly if the reader
/// of a pipe has gone.
void print(std::string_view bytes);

/// Writes to standard error, and ignores a failure: there is nowhere left to report it.
void print_to_stderr(std::string_view bytes) noexcept;

/// Writes "hashbound: message" as a line to standard error.
void tell(std::string_view message);

/// A line such as "same: 5 rows (error bound 7.6e-36)". The bound is rounded up.
std::string verdict_line(const verdict& same, const std::string& facts);

/// As in "1 row" and "2 rows".
std::string count_of(std::uint64_t count, const std::string& noun);

/// After a difference: tells that one --encoding was for both sides, which may be its cause.
void doubt_encoding(const std::string& encoding);

/// Whether standard output is a terminal that shows colour, and the user has not set NO_COLOR.
bool wants_colour();

/// Throws if standard output is the file at `path`, which would then grow as it is read.
void refuse_input_as_output(const std::string& path);

/// print() for many small pieces. What is not flushed is lost.
class buffered_output : public detail::buffered_output {
 public:
  buffered_output() : detail::buffered_output(print) {}
};

}  // namespace hashbound::cli
