#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "input/input.hpp"
#include "text_tables/list_guess.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// What the reader of a list calls.
struct list_sinks {
  /// Takes lines that follow each other, and the number of the first.
  std::function<void(std::span<const std::string_view>, std::uint64_t)> lines;
  /// Is told once if the first lines look like no list, unless the user has said that they are one.
  std::function<void(const list_guess&)> doubt;
  /// Is told when the reader may have to wait for its input.
  std::function<void()> pause = [] {};
};

/// No batch of lines is longer.
inline constexpr std::size_t list_batch_size = 1024;

/// Reads the lines of the file at `path`, without the comments and padding that the options name.
/// Throws format_error.
void read_list(input& text, std::string_view path, const read_options& options,
               const list_sinks& sinks);

}  // namespace hashbound::detail
