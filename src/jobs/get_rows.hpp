#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct get_options {
  /// Write one line for a key: a string, an object, or where keys repeat an array of objects.
  bool as_json = false;
  /// Write backslashes, tabs and line breaks as backslash escapes.
  bool escape = false;
  /// For get_lines_of(): see row_finder::follow().
  bool follow = false;
};

// All three take what open_records() gave, and return whether every key is present. A key of
// several columns is a CSV record. A key that is not of the table's type is an error.

/// Writes what `key` has: a dictionary's value as it is, or a CSV record for each of a table's
/// rows. It writes nothing if the key is absent.
bool get_rows(const dictionary& records, std::string_view key, const get_options& options,
              const std::function<void(std::string_view)>& write);

/// Writes exactly one line for each key. That of an absent one is empty, or in JSON null. An answer
/// that would take more lines is an error.
bool get_lines(const dictionary& records, std::span<const std::string> keys,
               const read_options& reading, const get_options& options,
               const std::function<void(std::string_view)>& write);

/// The same for the lines of the file at `path`. Answers are written whenever the input pauses.
bool get_lines_of(dictionary& records, const std::string& path, const read_options& reading,
                  const get_options& options, const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
