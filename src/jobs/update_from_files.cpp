#include "jobs/update_from_files.hpp"

#include <algorithm>
#include <stdexcept>

#include "core/text.hpp"
#include "jobs/build_table.hpp"
#include "jobs/output_guard.hpp"
#include "text_tables/format_choice.hpp"

namespace hashbound::detail {
namespace {

/// What is left of the options for a list.
read_options for_a_list(const read_options& given) {
  read_options plain;
  plain.encoding = given.encoding;
  plain.comment = given.comment;
  plain.first_number = given.first_number;
  plain.note = given.note;
  return plain;
}

bool is_named_as_list(const std::string& path) {
  return format_of(path, {}) == text_format::lines &&
         table_format_of(path, {}) != text_format::jsonl;
}

}  // namespace

std::unique_ptr<stored_update> start_update(const std::string& path, const std::string& output,
                                            bool force,
                                            const std::function<void(const std::string&)>& note) {
  auto update = std::make_unique<stored_update>(
      path, output, [&] { note(escaped(path) + ": waiting for another update to end"); });
  if (!force && !update->is_folder()) {
    refuse_replacing_other_data(output,
                                update->is_table() ? output_kind::table : output_kind::dictionary);
  }
  return update;
}

build_options options_for_changes(stored_update& update, stored_update::change_kind kind,
                                  const dictionary_options& wish) {
  build_options options{wish, update.terms_for(kind), true};
  options.dictionary.duplicates = update.duplicates_for(kind, wish.duplicates);
  return options;
}

bool names_values(const read_options& reading) noexcept {
  return reading.value || reading.format == text_format::cdb ||
         reading.format == text_format::lines;
}

void read_changes(stored_update& update, const change_files& files, read_options reading,
                  const dictionary_options& options, const progress_report& report) {
  std::vector<column_wish> keys = files.keys;
  if (files.kind == stored_update::change_kind::deletes) {
    reading.value.reset();
    if (files.is_beside_puts) {
      reading.format = text_format::by_extension;
      if (std::ranges::all_of(files.paths, is_named_as_list)) {
        reading = for_a_list(reading);
        keys.clear();
        if (update.is_table() && update.schema_for(files.kind).keys.size() > 1) {
          // Each line is a CSV record, as for `get`.
          reading.format = text_format::csv;
          reading.delimiter = ',';
          reading.no_header = true;
        }
      }
    }
  }
  const build_options building = options_for_changes(update, files.kind, options);
  if (update.is_table()) {
    if (reading.value) {
      throw std::invalid_argument{"--value is for a dictionary: a table's columns go by name"};
    }
    table_plan plan;
    plan.keys = std::move(keys);
    plan.fixed = update.schema_for(files.kind);
    plan.expects_others = files.kind == stored_update::change_kind::deletes;
    return build_table_from_files(files.paths, update.scratch_path(), reading, plan, building,
                                  report);
  }
  if (keys.size() > 1) throw std::invalid_argument{"a second --key is for a table"};
  reading.key = keys.empty() ? std::nullopt : std::optional{keys[0]};
  build_from_files(files.paths, update.scratch_path(), reading, building, report);
}

}  // namespace hashbound::detail
