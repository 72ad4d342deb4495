#pragma once

#include <functional>
#include <string>
#include <string_view>

#include <hashbound/dictionary/dictionary.hpp>

#include "text_tables/read_options.hpp"

namespace hashbound::detail {

struct dump_options {
  /// lines, csv, jsonl or cdb. Otherwise lines if all values are empty, and csv if not.
  text_format format = text_format::by_extension;
  /// In CSV, put an apostrophe before a cell that a spreadsheet would run as a formula.
  bool escape_formulas = false;
  std::function<void(const std::string&)> note = [](const std::string&) {};
};

/// Calls write(bytes) with text from which record_reader gets the same records again. Where the
/// format cannot hold them, throws hashbound::error before it writes anything. A table
/// goes to dump_table().
void dump(const dictionary& source, const dump_options& options,
          const std::function<void(std::string_view)>& write);

}  // namespace hashbound::detail
