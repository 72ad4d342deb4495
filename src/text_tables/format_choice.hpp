#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// The name of an option that is given and that only a table can take, or null.
const char* table_flag_of(const read_options& options);

/// What the options say, or else the extension. That of JSON Lines counts only with a key or a
/// value: without one such a file is a list, on which stored digests depend. Throws format_error
/// for the name of a binary file.
text_format format_of(const std::string& path, const read_options& options);

/// For commands that read only tables: what the options say, or else the extension, or else CSV.
/// Throws as format_of() does.
text_format table_format_of(const std::string& path, const read_options& options);

/// The format option for each of several inputs that are to be compared or joined. If some are
/// named as tables, those named as JSON Lines are read as that, and those whose names say nothing,
/// such as pipes, like the first table.
std::vector<text_format> formats_of(std::span<const std::string> paths,
                                    const read_options& options);

/// The options for one of those inputs. Beside a table, JSON Lines leaves the dialect to that.
read_options options_of_input(read_options options, text_format format);

/// Throws format_error, or std::invalid_argument for options that do not fit the format.
input open_text(std::unique_ptr<byte_source> source, const std::string& path, text_format format,
                const read_options& options);

}  // namespace hashbound::detail
