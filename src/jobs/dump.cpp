#include "jobs/dump.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/text.hpp"
#include "dictionary/dictionary_file.hpp"
#include "input/signatures.hpp"
#include "jobs/cell_writing.hpp"
#include "jobs/dump_table.hpp"
#include "jobs/formula_guard.hpp"
#include "text_tables/cdb_text.hpp"
#include "text_tables/csv_parser.hpp"

namespace hashbound::detail {
namespace {

using writer = std::function<void(std::string_view)>;

/// Zero bytes are well-formed, but could make the text look like UTF-16.
bool is_text(std::string_view bytes) {
  return utf8_prefix(bytes) == bytes.size() && bytes.find('\0') == std::string_view::npos;
}

/// Why a line cannot hold the record, or null.
const char* obstacle_to_line(std::string_view key, std::string_view value) {
  if (!value.empty()) return "has a value";
  if (key.empty()) return "is empty";
  if (!is_text(key)) return "is not UTF-8 text";
  if (key.find_first_of("\r\n") != std::string_view::npos) return "holds a line break";
  const bool misleads = !mark_of(key).bytes.empty() || !foreign_kind(key).empty() ||
                        compression_of(key) != compression::none;
  return misleads ? "starts like the signature of a file" : nullptr;
}

const char* obstacle_to_row(std::string_view key, std::string_view value) {
  if (key.empty() && value.empty()) return "and its value are empty, like a blank row";
  if (!is_text(key) || !is_text(value)) return "or its value is not UTF-8 text";
  const auto quotes = std::ranges::count(key, '"') + std::ranges::count(value, '"');
  const std::size_t size = key.size() + value.size() + static_cast<std::size_t>(quotes) + 7;
  return size > longest_line ? "and its value are too long for a row" : nullptr;
}

const char* obstacle_to_object(std::string_view key, std::string_view value) {
  const bool is_utf8 = utf8_prefix(key) == key.size() && utf8_prefix(value) == value.size();
  return is_utf8 ? nullptr : "or its value is not UTF-8 text";
}

void refuse_obstacles(const dictionary& source, const char* format,
                      const char* (*obstacle)(std::string_view, std::string_view)) {
  for (const auto [key, value] : source) {
    if (const char* cause = obstacle(key, value)) {
      throw error{escaped(dictionary_access::shards_of(source).name) + ": cannot be dumped as " +
                  format + ", because the key " + in_quotes(key) + ' ' + cause +
                  ": pass --format cdb, which holds any bytes"};
    }
  }
}

void dump_csv(const dictionary& source, const dump_options& options, const writer& write) {
  refuse_obstacles(source, "CSV", obstacle_to_row);
  formula_guard formulas{options.escape_formulas};
  std::string row;
  const auto append = [&](std::string_view cell, char follower) {
    append_csv_cell(row, formulas.guarded(cell));
    row += follower;
  };
  write("key,value\n");
  for (const auto [key, value] : source) {
    row.clear();
    append(key, ',');
    append(value, '\n');
    write(row);
  }
  formulas.review(options.note);
}

void dump_json_lines(const dictionary& source, const writer& write) {
  refuse_obstacles(source, "JSON Lines", obstacle_to_object);
  std::string json;
  for (const auto [key, value] : source) {
    append_json_string(json = R"({"key":)", key);
    append_json_string(json += R"(,"value":)", value);
    write(json += "}\n");
  }
}

}  // namespace

void dump(const dictionary& source, const dump_options& options, const writer& write) {
  if (is_table(source)) return dump_table(stored_table{source}, options, write);
  text_format format = options.format;
  if (format == text_format::by_extension) {
    const bool has_values = dictionary_sizes{source}.value_bytes != 0;
    format = has_values || options.escape_formulas ? text_format::csv : text_format::lines;
  }
  if (options.escape_formulas && format != text_format::csv) {
    throw std::invalid_argument{"--escape-formulas is for --format csv"};
  }
  source.verify();
  if (format == text_format::csv) {
    dump_csv(source, options, write);
  } else if (format == text_format::jsonl) {
    dump_json_lines(source, write);
  } else if (format == text_format::lines) {
    refuse_obstacles(source, "lines", obstacle_to_line);
    for (const auto record : source) {
      write(record.first);
      write("\n");
    }
  } else {
    for (const auto [key, value] : source) write_cdb_record(key, value, write);
    write("\n");
  }
}

}  // namespace hashbound::detail
