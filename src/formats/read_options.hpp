#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace hashbound::detail {

enum class text_format { by_extension, lines, csv, tsv, cdb };

/// How to read a user's file. Each field is a flag of the tool, and errors speak of it as that.
struct read_options {
  text_format format = text_format::by_extension;
  std::string encoding;
  std::optional<char> delimiter;
  /// The lines above the table.
  std::optional<std::uint64_t> skip;
  bool no_header = false;
  bool no_quotes = false;
  /// A column's name or number.
  std::optional<std::string> key;
  std::optional<std::string> value;
  /// Is told what the reader assumed, where the user may know better.
  std::function<void(const std::string&)> note = [](const std::string&) {};
};

/// Takes a key, its value and the line on which they start.
using record_sink = std::function<void(std::string_view, std::string_view, std::uint64_t)>;

}  // namespace hashbound::detail
