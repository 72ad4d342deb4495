#include "jobs/digest_files.hpp"

#include <optional>
#include <utility>

#include "text_tables/format_choice.hpp"
#include "text_tables/row_reader.hpp"

namespace hashbound::detail {
namespace {

/// Warns where a digest of JSON Lines may not tell what the user expects, once for each cause.
class json_doubts {
 public:
  explicit json_doubts(const read_options& options) : options_(&options) {}

  void review(const row_reader& reader, const std::string& path) {
    const auto warn = [&](bool applies, bool& has_warned, const char* doubt) {
      if (applies && !std::exchange(has_warned, true)) options_->note(input_name(path) + doubt);
    };
    warn(reader.took_json_as_lines(), warned_of_lines_,
         ": whole lines are taken, though they look like JSON Lines (with --format jsonl the order "
         "of members and spacing do not count, --format lines confirms this)");
    warn(reader.json().has_lost_types, warned_of_types_,
         R"(: a digest takes values as text, so 7 counts as "7" and null as "")"
         " (`same` tells them apart)");
    warn(reader.json().is_sparse, warned_of_members_,
         ": its objects have different members, so no table has this digest (`same` takes a "
         "missing member for an empty cell)");
  }

 private:
  const read_options* options_;
  bool warned_of_lines_ = false;
  bool warned_of_types_ = false;
  bool warned_of_members_ = false;
};

}  // namespace

multiset_fingerprint digest_files(std::span<const std::string> inputs, const read_options& reading,
                                  const seed& source, const progress_report& report) {
  read_progress progress{inputs, "reading", report};
  multiset_fingerprint rows{source};
  std::optional<column_order> first;
  const std::vector<text_format> formats = formats_of(inputs, reading);
  json_doubts doubts{reading};
  for (std::size_t at = 0; at < inputs.size(); ++at) {
    const std::string& path = inputs[at];
    const read_options options = options_of_input(reading, formats[at]);
    row_reader reader{progress.open(path), path, options};
    if (reader.has_columns() && !first) first = reader.columns();
    if (reader.has_columns()) refuse_other_columns(reader.columns(), *first, path);
    const std::uint64_t empty_rows =
        reader.read([&rows, lines = reader.reads_lines()](auto fields, std::uint64_t /*line*/) {
          lines ? rows.add(fields[0]) : rows.add_record(fields);
        });
    doubts.review(reader, path);
    if (empty_rows != 0) {
      reading.note(input_name(path) + ": rows of empty cells do not count, and it has " +
                   std::to_string(empty_rows));
    }
  }
  return rows;
}

}  // namespace hashbound::detail
