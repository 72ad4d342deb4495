#include <algorithm>
#include <memory>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "flags.hpp"
#include "jobs/diff_json.hpp"
#include "jobs/diff_listing.hpp"
#include "jobs/diff_tables.hpp"
#include "jobs/parquet_advice.hpp"
#include "progress_bar.hpp"

namespace hashbound::cli {
namespace {

using detail::new_side;
using detail::old_side;

void add_columns_flag(command_line& line, const std::string& name, const std::string& help,
                      std::vector<detail::column_wish>& columns) {
  line.repeated(name, "COL", help, [&columns](const std::string& text) {
    const std::vector<detail::column_wish> wishes = parse_columns(text);
    columns.insert(columns.end(), wishes.begin(), wishes.end());
  });
}

std::string last_line(const detail::table_diff& result, const detail::change_counts& counts) {
  const auto& [before, after] = result.sides();
  const bool is_same = !has_differences(result.plan(), counts);
  std::string facts = count_of(before.rows, "row");
  if (!is_same) {
    facts = count_of(counts.only_in[new_side], "row") + " added, " +
            std::to_string(counts.only_in[old_side]) + " removed and " +
            std::to_string(counts.changed) + " changed; " + facts + " before and " +
            std::to_string(after.rows) + " after";
  }
  return verdict_line({is_same, result.error_bound()}, facts);
}

bool takes_any_bytes(const detail::side_input& input) {
  return input.reading.format == detail::text_format::cdb ||
         detail::ascii_lower(input.reading.encoding).starts_with("bytes");
}

}  // namespace

exit_status diff(command_line& line) {
  std::array<std::string, 2> paths;
  detail::diff_options options;
  detail::diff_request& request = options.request;
  detail::read_options reading;
  bool is_summary = false;
  bool is_json = false;
  line.required("OLD", paths[0], "A table or a list, also as .gz or .zst; - is standard input");
  line.required("NEW", paths[1], "Another. Rows and columns may be in any order");
  add_columns_flag(line, "--key",
                   "A column that identifies a row, by name or from 1. Repeat it for more",
                   request.keys);
  add_columns_flag(line, "--ignore", "A column to leave out. Repeat it for more", request.ignored);
  line.option("--tolerance", "X", "Numbers are equal if their values differ by at most X",
              [&request](const std::string& text) { request.set_tolerance(text); });
  line.flag("--summary", is_summary, "Print only the counts, of rows and of each column's cells");
  line.flag("--json", is_json, "Print a line of JSON for each change");
  add_memory_flag(line, options.memory);
  add_seed_flag(line, options.source, "Take the same risk every time");
  add_reading_flags(line, reading,
                    "csv, tsv, jsonl, lines or cdb (default: by extension, else csv with --key)");
  if (!line.parse(R"(  hashbound diff monday.csv tuesday.csv.gz --key id
  hashbound diff old.csv new.csv --key country --key year --ignore updated --tolerance 0.01
  hashbound diff old.jsonl new.jsonl --key id --summary
  psql --csv -c 'select * from orders' | hashbound diff orders.csv - --key id --json)")) {
    return found;
  }

  for (const std::string& path : paths) refuse_input_as_output(path);
  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  const detail::input_pair inputs = detail::sides_of({{{paths[0]}, {paths[1]}}}, reading);
  std::unique_ptr<const detail::table_diff> result;
  detail::with_parquet_advice(
      paths, [&] { return detail::python_for_diff(paths, request); },
      [&] { result = std::make_unique<detail::table_diff>(inputs, options, bar.reporter()); });
  bar.clear();

  const detail::diff_plan& plan = result->plan();
  const std::unique_ptr<detail::change_reader> changes = result->changes();
  const detail::change_counts& counts = changes->counts();
  buffered_output output;
  if (is_summary) {
    changes->skip_rest();
    output.write(is_json ? json_summary(*result, counts)
                         : column_summary(plan, counts, wants_colour()));
  } else if (is_json) {
    write_json_changes(plan, *changes, std::ranges::any_of(inputs, takes_any_bytes), output);
  } else {
    write_listing(plan, *changes, wants_colour(), output);
  }
  if (!is_json) output.write(last_line(*result, counts));
  output.flush();
  if (counts.repeated_keys != 0) bar.warn(repeats_warning(counts));
  if (!has_differences(plan, counts)) return found;
  doubt_encoding(reading.encoding);
  return absent;
}

}  // namespace hashbound::cli
