#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "input/byte_source.hpp"
#include "platform/files.hpp"

namespace hashbound::detail {

/// What messages call the file at `path`.
std::string input_name(const std::string& path);

/// A file that a user names; "-" is standard input. It tells `on_read` how much each read got,
/// and `on_pause` when a read is about to wait.
std::unique_ptr<byte_source> open_source(const std::string& path,
                                         std::function<void(std::size_t)> on_read = {},
                                         std::function<void()> on_pause = {});

/// Throws io_error if there is no such file.
platform::file_status input_status(const std::string& path);

/// The offset at which open_source() starts to read a regular file; nothing for a pipe.
std::optional<std::int64_t> start_of_file(const std::string& path);
/// Makes the next open_source() start there again.
void rewind_input(const std::string& path, std::int64_t start);

/// Throws io_error, for a file that gave other bytes when it was read again.
[[noreturn]] void refuse_changed_input(const std::string& path);

/// Throws std::invalid_argument if both name one pipe, of which each reader would get a part.
void refuse_one_pipe(const std::string& first, const std::string& second);

/// Throws std::invalid_argument if the input at `path` is the file that has the status `output`.
void refuse_same_file(const std::string& path, const platform::file_status& output,
                      const std::string& output_name);

}  // namespace hashbound::detail
