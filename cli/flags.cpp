#include "flags.hpp"

#include <charconv>

#include "core/text.hpp"
#include "formats/dialect.hpp"

namespace hashbound::cli {
namespace {

char parse_delimiter(std::string_view text) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text.size() == 1 && detail::can_delimit(text[0])) return text[0];
  throw std::invalid_argument{"the word tab, or one ASCII character that is no quote or line end"};
}

}  // namespace

std::uint64_t parse_number(std::string_view text) {
  std::uint64_t number = 0;
  const auto [end, status] = std::from_chars(text.begin(), text.end(), number);
  if (status != std::errc{} || end != text.end()) {
    throw std::invalid_argument{"a whole number from 0 to 2^64 - 1"};
  }
  return number;
}

std::uint64_t parse_size(std::string_view text) {
  double size = 0;
  const auto [end, status] = std::from_chars(text.begin(), text.end(), size);
  std::string unit = detail::ascii_lower({end, text.end()});
  std::erase(unit, ' ');
  for (const std::string prefix : {"", "k", "m", "g", "t"}) {
    const bool matches =
        unit == prefix || unit == prefix + "b" || (!prefix.empty() && unit == prefix + "ib");
    if (matches && status == std::errc{} && size >= 1 && size < 0x1p63) {
      return static_cast<std::uint64_t>(size);
    }
    size *= 1024;
  }
  throw std::invalid_argument{"a size such as 512M or 1.5G"};
}

void add_encoding_flag(command_line& line, std::string& encoding) {
  line.option("--encoding", "E", "An iconv name such as cp1252, or bytes (default: UTF-8)",
              [&encoding](const std::string& text) { encoding = text; });
}

void add_reading_flags(command_line& line, detail::read_options& options) {
  using detail::text_format;
  line.option("--format", "F", "lines, csv, tsv or cdb (default: by the extension, else lines)",
              [&options](const std::string& text) {
                options.format = parse_choice<text_format>(text, {{"lines", text_format::lines},
                                                                  {"csv", text_format::csv},
                                                                  {"tsv", text_format::tsv},
                                                                  {"cdb", text_format::cdb}});
              });
  add_encoding_flag(line, options.encoding);
  line.option("--delimiter", "C", "A character, or tab (default: found among , ; tab |)",
              [&options](const std::string& text) { options.delimiter = parse_delimiter(text); });
  line.flag("--no-header", options.no_header, "The table's first row is data");
  line.flag("--no-quotes", options.no_quotes, "Quotes are data, and never enclose a cell");
  line.option("--skip", "N", "The table starts after N lines (default: after its title)",
              [&options](const std::string& text) { options.skip = parse_number(text); });
}

}  // namespace hashbound::cli
