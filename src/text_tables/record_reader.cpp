#include "text_tables/record_reader.hpp"

#include <algorithm>
#include <array>

#include "text_tables/cdb_text.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/line_reader.hpp"
#include "text_tables/table_reader.hpp"

namespace hashbound::detail {
namespace {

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
  const text_format format = format_of(path, options_);
  input text = open_text(std::move(source), path, format, options_);
  if (format == text_format::cdb) {
    read_cdb_text(text, sink);
  } else if (format == text_format::lines) {
    read_lines(text, options_, sink);
  } else {
    read_table(text, format, options_, chooser_, sink);
  }
  return text.line();
}

}  // namespace hashbound::detail
