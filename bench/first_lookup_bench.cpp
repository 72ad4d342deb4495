// What one `hashbound get` reads of a table that has no page in the cache.

#include <sys/resource.h>

#include <algorithm>
#include <array>
#include <functional>

#include <hashbound/table/table_builder.hpp>

#include "data.hpp"
#include "packages.hpp"
#include "process.hpp"
#include "suites.hpp"

namespace bench {
namespace {

constexpr const char* first_lookup_path = "table.hbt";

struct made_column {
  std::string type;
  std::function<hashbound::table_cell(std::size_t row)> cell;
};

/// Columns that each draw from `count` texts of `size` bytes.
std::vector<made_column> drawn_texts(std::size_t columns, const char* type, std::size_t count,
                                     std::size_t size) {
  std::vector<made_column> made;
  made.reserve(columns);
  for (std::size_t own = 0; own < columns; ++own) {
    made.push_back({type, [=](std::size_t row) {
                      const std::uint64_t first = nth_integer(row * columns + own) % count * size;
                      std::string text;
                      while (text.size() < size)
                        text += std::to_string(nth_integer(first + text.size()));
                      return text.substr(0, size);
                    }});
  }
  return made;
}

std::vector<made_column> member_columns(const std::vector<package>& packages) {
  std::vector<made_column> made;
  for (const char* member :
       std::array{"Version", "Installed-Size", "Maintainer", "Architecture", "Depends",
                  "Description", "Homepage", "Description-md5", "Tag", "Section", "Priority",
                  "Filename", "Size", "SHA256"}) {
    made.push_back({"string", [&packages, member](std::size_t row) -> hashbound::table_cell {
                      for (const auto& [name, value] : packages[row].fields) {
                        if (name == member) return value;
                      }
                      return {};
                    }});
  }
  return made;
}

double kib_read_by_get(std::size_t key) {
  const auto so_far = [] {
    rusage use{};
    require(getrusage(RUSAGE_CHILDREN, &use) == 0, "counting reads");
    return static_cast<double>(use.ru_inblock) / 2;  // NOLINT(*-union-access)
  };
  evict(first_lookup_path);
  const double before = so_far();
  run_command(std::string{"'" HASHBOUND_TOOL "' get "} + first_lookup_path + ' ' +
              std::to_string(key) + " > /dev/null");
  return so_far() - before;
}

void measure_gets(scoreboard& board, const std::string& subject, std::size_t rows,
                  const std::vector<made_column>& columns, bool compress) {
  std::vector<hashbound::table_column> named;
  named.reserve(columns.size());
  for (const made_column& own : columns) named.push_back({std::to_string(named.size()), own.type});
  hashbound::table_builder builder{
      first_lookup_path, {{"id", "int64"}}, named, {.compress = compress}};
  for (std::size_t row = 0; row < rows; ++row) {
    hashbound::table_row cells{static_cast<std::int64_t>(row)};
    for (const made_column& own : columns) cells.push_back(own.cell(row));
    builder.add(cells);
  }
  builder.finish();
  require(kib_read_by_get(0) > 0, "counting reads, which needs a file system on a disk");
  std::vector<double> reads;
  while (reads.size() < 400) {
    // A key always needs the same pages of the file, but a run may have to read the tool's own too.
    const std::size_t key = nth_integer(reads.size()) % rows;
    reads.push_back(std::min(kib_read_by_get(key), kib_read_by_get(key)));
  }
  std::ranges::sort(reads);
  board.record(subject, "Median KiB", reads[reads.size() / 2]);
  board.record(subject, "Most KiB", reads.back());
}

}  // namespace

void first_lookups_suite() {
  scoreboard board{"What `get` reads of a cold table, over 400 keys"};
  const std::vector<made_column> texts = drawn_texts(1, "string", 30'000, 20);
  measure_gets(board, "One of 30,000 texts, plain", 1'000'000, texts, false);
  measure_gets(board, "The same, compressed", 1'000'000, texts, true);

  const std::vector<package> packages = known_packages();
  const made_column document{
      "string", [&packages](std::size_t row) { return packages[row % packages.size()].json(); }};
  measure_gets(board, "JSON documents, compressed", packages.size(), {document}, true);
  measure_gets(board, "14 of their members, compressed", packages.size(), member_columns(packages),
               true);

  struct categoricals {
    std::size_t columns;
    std::size_t count;
    std::size_t size;
  };
  for (const auto [columns, count, size] : std::array<categoricals, 6>{{{1, 30'000, 20},
                                                                        {1, 100'000, 600},
                                                                        {4, 30'000, 20},
                                                                        {4, 100'000, 130},
                                                                        {8, 3000, 20},
                                                                        {12, 3000, 20}}}) {
    const std::string subject = std::to_string(columns) + " x " + std::to_string(count) +
                                " categories of " + std::to_string(size) + " bytes";
    std::vector<made_column> all = drawn_texts(columns, "categorical", count, size);
    measure_gets(board, subject, 300'000, all, false);
    all.push_back(document);
    measure_gets(board, subject + ", and a document, compressed", 300'000, all, true);
  }
  board.print();
}

}  // namespace bench
