#include "text_tables/format_choice.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include <hashbound/core/error.hpp>

#include "input/signatures.hpp"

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
  if (extension == ".parquet") throw parquet_refusal{path, parquet_refusal::sign::name};
  if (extension == ".cdb") refuse("a cdb database: pipe `cdb -d` of it into `- --format cdb`");
  return text_format::lines;
}

bool is_named_json_lines(const std::string& path) {
  const std::string extension = inner_extension_of(path);
  return extension == ".jsonl" || extension == ".ndjson";
}

void refuse_dialect_for_json(const std::string& path, const read_options& options) {
  for (const auto& [given, flag] : {std::pair{options.delimiter.has_value(), "--delimiter"},
                                    {options.skip.has_value(), "--skip"},
                                    {options.no_header, "--no-header"},
                                    {options.no_quotes, "--no-quotes"},
                                    {options.comment.has_value(), "--comment"},
                                    {options.short_rows, "--short-rows"},
                                    {options.backslash_quotes, "--backslash-quotes"},
                                    {options.trim, "--trim"},
                                    {options.row_names, "--row-names"}}) {
    if (!given) continue;
    throw std::invalid_argument{input_name(path) + ": " + flag +
                                " is not for JSON Lines, which this is read as: leave it out"};
  }
}

}  // namespace

const char* table_flag_of(const read_options& options) {
  for (const auto& [given, flag] : {std::pair{options.key.has_value(), "--key"},
                                    {options.value.has_value(), "--value"},
                                    {options.delimiter.has_value(), "--delimiter"},
                                    {options.skip.has_value(), "--skip"},
                                    {options.short_rows, "--short-rows"},
                                    {options.backslash_quotes, "--backslash-quotes"},
                                    {options.row_names, "--row-names"}}) {
    if (given) return flag;
  }
  return nullptr;
}

text_format format_of(const std::string& path, const read_options& options) {
  if (options.format != text_format::by_extension) return options.format;
  if ((options.key || options.value) && is_named_json_lines(path)) return text_format::jsonl;
  return format_by_name(path);
}

text_format table_format_of(const std::string& path, const read_options& options) {
  if (options.format != text_format::by_extension) return options.format;
  if (is_named_json_lines(path)) return text_format::jsonl;
  return format_by_name(path) == text_format::tsv ? text_format::tsv : text_format::csv;
}

std::vector<text_format> formats_of(std::span<const std::string> paths,
                                    const read_options& options) {
  std::vector<text_format> formats;
  text_format table = text_format::lines;
  for (const std::string& path : paths) {
    formats.push_back(format_of(path, options));
    if (table == text_format::lines) table = formats.back();
  }
  for (std::size_t at = 0; at < paths.size() && table != text_format::lines; ++at) {
    if (formats[at] == text_format::lines && is_named_json_lines(paths[at]))
      formats[at] = text_format::jsonl;
  }
  // A list that the user has not called one stays open to doubt.
  std::ranges::replace(formats, text_format::lines,
                       table == text_format::lines ? options.format : table);
  return formats;
}

read_options options_of_input(read_options options, text_format format) {
  if (std::exchange(options.format, format) == format || format != text_format::jsonl)
    return options;
  // Rows without a header match no object, so that flag stays to be refused.
  read_options plain;
  plain.format = format;
  plain.encoding = std::move(options.encoding);
  plain.no_header = options.no_header;
  plain.note = std::move(options.note);
  return plain;
}

input open_text(std::unique_ptr<byte_source> source, const std::string& path, text_format format,
                const read_options& options) {
  const bool is_cdb = format == text_format::cdb;
  if (is_cdb && !options.encoding.empty() && options.encoding != "bytes") {
    throw std::invalid_argument{"--format cdb takes bytes as they are: leave out --encoding"};
  }
  if (is_cdb && (options.comment || options.trim)) {
    throw std::invalid_argument{
        "--format cdb takes bytes as they are: leave out --comment and --trim"};
  }
  if (format == text_format::jsonl) refuse_dialect_for_json(path, options);
  if (options.row_names && options.no_header) {
    throw std::invalid_argument{"--row-names is for a header: leave it out, or --no-header"};
  }
  input text{std::move(source), path, is_cdb ? "bytes" : options.encoding};
  // A flag for tables shows that the user takes the file for one, so it is not ignored.
  const char* flag = table_flag_of(options);
  if (flag != nullptr && (is_cdb || format == text_format::lines)) {
    throw std::invalid_argument{
        input_name(path) + ": " + flag + " is for tables, and this is read as " +
        (is_cdb ? "cdb text" : "lines") + ": pass --format csv or --format tsv" +
        (options.key ? ", or --format jsonl" : "")};
  }
  return text;
}

}  // namespace hashbound::detail
