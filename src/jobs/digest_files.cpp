#include "jobs/digest_files.hpp"

#include <optional>

#include <hashbound/core/error.hpp>

#include "text_tables/columns.hpp"
#include "text_tables/format_choice.hpp"
#include "text_tables/row_reader.hpp"

namespace hashbound::detail {

multiset_fingerprint digest_files(std::span<const std::string> inputs, const read_options& reading,
                                  const seed& source, const progress_report& report) {
  read_progress progress{inputs, "reading", report};
  multiset_fingerprint rows{source};
  std::optional<column_order> first;
  const std::vector<text_format> formats = formats_of(inputs, reading);
  read_options options = reading;
  for (std::size_t at = 0; at < inputs.size(); ++at) {
    const std::string& path = inputs[at];
    options.format = formats[at];
    row_reader reader{progress.open(path), path, options};
    if (reader.has_columns() && !first) first = reader.columns();
    // A part without a header would lose its first row.
    if (reader.has_columns() && reader.columns().header != first->header) {
      throw format_error{input_name(path) + ": its columns are " + listed(reader.columns().names) +
                         " and the first table's " + listed(first->names) +
                         ": give each part the header, or none and pass --no-header"};
    }
    const std::uint64_t empty_rows =
        reader.read([&rows, lines = reader.reads_lines()](auto fields, std::uint64_t /*line*/) {
          lines ? rows.add(fields[0]) : rows.add_record(fields);
        });
    if (empty_rows != 0) {
      reading.note(input_name(path) + ": rows of empty cells do not count, and it has " +
                   std::to_string(empty_rows));
    }
  }
  return rows;
}

}  // namespace hashbound::detail
