#include "formats/record_reader.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include <hashbound/core/error.hpp>

#include "core/text.hpp"
#include "formats/cdb_text.hpp"
#include "formats/line_reader.hpp"
#include "formats/signatures.hpp"
#include "formats/table_reader.hpp"

namespace hashbound::detail {
namespace {

text_format format_by_name(const std::string& path) {
  const std::string extension = inner_extension_of(path);
  if (extension == ".csv") return text_format::csv;
  if (extension == ".tsv") return text_format::tsv;
  const auto refuse = [&path](const std::string& kind) {
    throw format_error{input_name(path) + ": its name says that it is " + kind +
                       ", or pass --format if it is text"};
  };
  for (const std::string_view workbook : {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}) {
    if (extension == workbook) refuse("a workbook (Excel or OpenDocument): save it as CSV");
  }
  if (extension == ".parquet") refuse("a Parquet file: export it as CSV");
  if (extension == ".cdb") refuse("a cdb database: pipe `cdb -d` of it into `- --format cdb`");
  return text_format::lines;
}

/// A flag for tables shows that the user takes the file for one, so it is not ignored.
void refuse_table_flags(const read_options& options, const std::string& path, const char* format) {
  for (const auto& [given, flag] : {std::pair{options.key.has_value(), "--key"},
                                    {options.value.has_value(), "--value"},
                                    {options.delimiter.has_value(), "--delimiter"},
                                    {options.skip.has_value(), "--skip"}}) {
    if (!given) continue;
    throw std::invalid_argument{input_name(path) + ": " + flag +
                                " is for tables, and this is read " + "as " + format +
                                ": pass --format csv or --format tsv"};
  }
}

/// Whether some delimiter occurs in each of the lines, and equally often.
bool look_like_rows(std::span<const std::string_view> lines) {
  return lines.size() >= 2 &&
         std::ranges::any_of(std::string_view{",;\t"}, [lines](char delimiter) {
           const auto count = std::ranges::count(lines[0], delimiter);
           return count != 0 && std::ranges::all_of(lines, [&](std::string_view line) {
                    return line.empty() || std::ranges::count(line, delimiter) == count;
                  });
         });
}

void read_lines(input& text, const read_options& options, const record_sink& sink) {
  line_reader reader{text};
  std::array<std::string_view, 256> batch;
  std::uint64_t number = 0;
  while (reader.wait()) {
    for (auto lines = reader.take(batch); !lines.empty(); lines = reader.take(batch)) {
      if (number == 0 && options.format != text_format::lines && look_like_rows(lines)) {
        options.note(text.place(1) +
                     ": each whole line is taken as a key, though they look like rows of "
                     "a table (--format csv splits them, --format lines confirms this)");
      }
      for (const std::string_view line : lines) {
        ++number;
        if (!line.empty()) sink(line, {}, number);
      }
    }
  }
}

}  // namespace

std::uint64_t record_reader::read(std::unique_ptr<byte_source> source, const std::string& path,
                                  const record_sink& sink) {
  const text_format format =
      options_.format == text_format::by_extension ? format_by_name(path) : options_.format;
  const bool is_cdb = format == text_format::cdb;
  if (is_cdb && !options_.encoding.empty() && options_.encoding != "bytes") {
    throw std::invalid_argument{"--format cdb takes bytes as they are: leave out --encoding"};
  }
  input text{std::move(source), path, is_cdb ? "bytes" : options_.encoding};
  if (is_cdb) {
    refuse_table_flags(options_, path, "cdb text");
    read_cdb_text(text, sink);
  } else if (format == text_format::lines) {
    refuse_table_flags(options_, path, "lines");
    read_lines(text, options_, sink);
  } else {
    read_table(text, format, options_, chooser_, sink);
  }
  return text.line();
}

}  // namespace hashbound::detail
