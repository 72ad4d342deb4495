#include <algorithm>
#include <cmath>
#include <optional>

#include "commands.hpp"
#include "console.hpp"
#include "core/text.hpp"
#include "flags.hpp"
#include "jobs/compare_files.hpp"
#include "jobs/parquet_advice.hpp"
#include "progress_bar.hpp"
#include "text_tables/columns.hpp"

namespace hashbound::cli {
namespace {

using detail::file_comparison;
using detail::input_name;
using path_pair = std::array<std::string, 2>;

constexpr std::array<const char*, 2> marks{"< ", "> "};

void print_columns(const file_comparison& files, const path_pair& paths) {
  print(verdict_line(files.same(), "the columns have other names"));
  for (std::size_t side = 0; side < 2; ++side) {
    print(marks[side] + input_name(paths[side]) +
          ", columns: " + detail::listed(files.sides()[side].columns->names) + '\n');
  }
  tell(
      "columns are matched by name: pass --no-header if the first rows are data, or --no-header "
      "--skip 1 to match them by place");
}

void print_rows(file_comparison& files, const path_pair& paths, std::uint64_t show,
                progress_bar& bar) {
  const auto left = files.list(show, [&](const file_comparison::listed_row& row) {
    bar.clear();
    print(marks[row.side] + input_name(paths[row.side]) + ", line " + std::to_string(row.line) +
          (row.surplus == 1 ? "" : ", " + std::to_string(row.surplus) + " more") + ": " +
          detail::escaped(row.text) + '\n');
  });
  bar.clear();
  const auto count = static_cast<std::uint64_t>(std::llround(left.rows));
  if (count == 0 && left.exact) return;
  tell((left.exact ? "not listed: " : "not listed: about ") + count_of(count, "differing row") +
       (left.piped[0] || left.piped[1] ? "" : " (--show lists more)"));
  for (std::size_t side = 0; side < 2; ++side) {
    if (!left.piped[side]) continue;
    tell("cannot list the rows of " + input_name(paths[side]) +
         ": that takes a second pass, and a pipe can be read only once. Save it to a file");
  }
}

}  // namespace

exit_status same(command_line& line) {
  path_pair paths;
  std::uint64_t show = 20;
  detail::read_options reading;
  line.required("A", paths[0], "A list or a table, also as .gz or .zst; - is standard input");
  line.required("B", paths[1], "Another. Repeats count, and columns are matched by name");
  line.option("--show", "N", "List at most N differing rows (default: 20)",
              [&show](const std::string& text) { show = parse_number(text); });
  seed source = seed::random();
  add_seed_flag(line, source, "Take the same risk, and list the same rows, every time");
  add_reading_flags(line, reading);
  if (!line.parse(R"(  hashbound same monday.csv tuesday.tsv.gz
  hashbound same old.txt new.txt --show 100
  hashbound same excel.csv export.csv --encoding cp1252,utf-8
  psql --csv -c 'select * from orders' | hashbound same orders.csv -)")) {
    return found;
  }

  for (const std::string& path : paths) refuse_input_as_output(path);
  progress_bar bar;
  reading.note = [&bar](const std::string& message) { bar.warn(message); };
  std::optional<file_comparison> compared;
  detail::with_parquet_advice(
      paths, [&paths] { return detail::python_for_same(paths); },
      [&] {
        compared.emplace(detail::sides_of({{{paths[0]}, {paths[1]}}}, reading), source,
                         bar.reporter());
      });
  file_comparison& files = *compared;
  bar.clear();
  if (files.columns_differ()) {
    print_columns(files, paths);
    doubt_encoding(reading.encoding);
    return absent;
  }
  const auto& [a, b] = files.sides();
  const std::string rows = count_of(a.rows, "row");
  const std::string there = " in " + input_name(paths[0]) + " and " + std::to_string(b.rows) +
                            " in " + input_name(paths[1]);
  print(verdict_line(files.same(), files.same() ? rows : rows + there));
  if (files.same()) return found;
  if (show != 0) print_rows(files, paths, show, bar);
  doubt_encoding(reading.encoding);
  return absent;
}

}  // namespace hashbound::cli
