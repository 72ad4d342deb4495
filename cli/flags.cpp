#include "flags.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/real_text.hpp"
#include "core/text.hpp"
#include "fingerprint/digest_text.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::cli {
namespace {

/// NaN if it is no number.
double real_in(std::string_view text) {
  double number = 0;
  const auto [end, status] = detail::read_real(text, number);
  return status == std::errc{} && end == text.end() ? number : std::nan("");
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

std::uint64_t parse_count(std::string_view text) {
  const bool is_whole =
      text.size() < 20 && text.find_first_not_of("0123456789") == std::string_view::npos;
  if (is_whole && real_in(text) >= 1) return parse_number(text);
  throw std::invalid_argument{"a whole number from 1 up"};
}

double parse_fraction(std::string_view text) {
  if (const double number = real_in(text); number > 0 && number < 1) return number;
  throw std::invalid_argument{"a number above 0 and below 1"};
}

double parse_distance(std::string_view text) {
  if (const double number = real_in(text); number >= 0) return number;
  throw std::invalid_argument{"a number from 0 up"};
}

std::uint64_t parse_size(std::string_view text) {
  double size = 0;
  const auto [end, status] = detail::read_real(text, size);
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

std::vector<std::string> parse_names(std::string_view text) {
  if (text.empty()) return {};
  if (auto names = detail::cells_of_record(text)) return std::move(*names);
  throw std::invalid_argument{"names between commas, in double quotes if they hold one"};
}

std::vector<detail::column_wish> parse_columns(std::string_view text) {
  if (text.empty()) throw std::invalid_argument{"the name or the number of a column"};
  const std::vector<std::string> names = parse_names(text);
  std::vector<detail::column_wish> wishes(names.size());
  std::ranges::transform(names, wishes.begin(), detail::column_wish::from_text);
  return wishes;
}

seed parse_seed(std::string_view text) try {
  const bool is_full = text.size() == 64 &&
                       text.find_first_not_of("0123456789abcdefABCDEF") == std::string_view::npos;
  return is_full ? detail::seed_of_text(text) : seed{parse_number(text)};
} catch (const std::invalid_argument& expected) {
  throw std::invalid_argument{std::string{expected.what()} + ", or 64 hexadecimal digits"};
}

void add_seed_flag(command_line& line, seed& source, const std::string& effect) {
  line.option("--seed", "N", effect + " (default: a random seed)",
              [&source](const std::string& text) { source = parse_seed(text); });
}

void add_threads_flag(command_line& line, unsigned& threads) {
  line.option("--threads", "N", "Use at most N threads (default, or 0: one a processor)",
              [&threads](const std::string& text) {
                threads = static_cast<unsigned>(std::min<std::uint64_t>(parse_number(text), 65536));
              });
}

void add_memory_flag(command_line& line, std::size_t& memory) {
  line.option("--memory", "SIZE", "Use the disk past this, e.g. 512M (default: a quarter of RAM)",
              [&memory](const std::string& text) { memory = parse_size(text); });
}

void add_force_flag(command_line& line, bool& force) {
  line.flag("--force", force, "Replace the output even if it holds data of another kind");
}

void add_building_flags(command_line& line, dictionary_options& options, const char* duplicates) {
  line.option("--duplicates", "D", duplicates, [&options](const std::string& text) {
    options.duplicates = parse_choice<duplicate_policy>(text, {{"error", duplicate_policy::error},
                                                               {"first", duplicate_policy::first},
                                                               {"last", duplicate_policy::last},
                                                               {"all", duplicate_policy::all}});
  });
  add_memory_flag(line, options.memory);
  add_threads_flag(line, options.threads);
}

void add_value_flag(command_line& line, detail::read_options& reading) {
  line.option("--value", "COL", "The value's column (default: all others, as one CSV record)",
              [&reading](const std::string& text) {
                reading.value = detail::column_wish::from_text(text);
              });
}

void add_access_flag(command_line& line, access_mode& access) {
  line.option("--access", "A", "How FILE is read from the disk: auto (default), random or resident",
              [&access](const std::string& text) {
                access = parse_choice<access_mode>(text, {{"auto", access_mode::automatic},
                                                          {"random", access_mode::random},
                                                          {"resident", access_mode::resident}});
              });
}

void add_encoding_flag(command_line& line, detail::read_options& options) {
  line.option("--encoding", "E", "An iconv name such as cp1252, or bytes (default: UTF-8)",
              [&options](const std::string& text) { options.encoding = text; });
}

void add_dialect_flags(command_line& line, detail::read_options& options) {
  add_encoding_flag(line, options);
  line.option("--delimiter", "C", "A character, tab or whitespace (default: found among , ; tab |)",
              [&options](const std::string& text) { options.set_delimiter(text); });
  line.flag("--no-header", options.no_header, "The table's first row is data");
  line.flag("--no-quotes", options.no_quotes, "Quotes are data, and never enclose a cell");
  line.option("--skip", "N", "The table starts after N lines (default: after its title)",
              [&options](const std::string& text) { options.skip = parse_number(text); });
  line.option("--comment", "MARK", "Leave out the comments that start with MARK, such as '#'",
              [&options](const std::string& text) { options.set_comment(text); });
  line.flag("--short-rows", options.short_rows, "A row may lack its last cells, which are empty");
  line.flag("--backslash-quotes", options.backslash_quotes,
            R"(\" is a quote within a cell, and \\ a backslash)");
  line.flag("--trim", options.trim, "Spaces and tabs around a cell or line are no part of it");
}

void add_reading_flags(command_line& line, detail::read_options& options, const char* formats) {
  using detail::text_format;
  line.option("--format", "F", formats, [&options](const std::string& text) {
    options.format = text == "ndjson"
                         ? text_format::jsonl
                         : parse_choice<text_format>(text, {{"lines", text_format::lines},
                                                            {"csv", text_format::csv},
                                                            {"tsv", text_format::tsv},
                                                            {"jsonl", text_format::jsonl},
                                                            {"cdb", text_format::cdb}});
  });
  add_dialect_flags(line, options);
  line.flag("--row-names", options.row_names, "The header lacks its first name, as R writes it");
}

}  // namespace hashbound::cli
