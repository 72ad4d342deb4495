#pragma once

#include <functional>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

namespace hashbound::detail {

/// Writes what `key` has in what open_records() gave: a dictionary's value as it is, or a CSV
/// record for each of a table's rows. A key of several columns is a CSV record too. Returns false,
/// and writes nothing, if it is absent.
///
/// With `as_json` it writes one line: a string, an object, or where keys repeat an array of
/// objects. Throws std::invalid_argument for a key that is not of the table's type.
bool get_rows(const dictionary& records, std::string_view key, bool as_json,
              const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
