#pragma once

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "input/read_progress.hpp"
#include "jobs/build_from_files.hpp"
#include "table/schema.hpp"
#include "text_tables/read_options.hpp"

namespace hashbound::detail {

/// Which columns of the inputs make a table. Errors speak of each field as the tool's flag.
struct table_plan {
  /// By default, the first column.
  std::vector<column_wish> keys;
  /// By default, all the others.
  std::optional<std::vector<column_wish>> columns;
  std::vector<std::pair<column_wish, column_type>> types;
  bool positions = false;
  /// If it is set, the inputs must have the columns of this schema, by its names unless `keys`
  /// gives others. Then `columns` and `types` do not count.
  std::optional<table_schema> fixed;
  /// With that: further columns are not worth a warning.
  bool expects_others = false;
};

/// Builds the table of all the rows in `inputs`, whose columns are matched by name. A cell that
/// cannot serve and a repeated key are reported with their file and line. Refuses an output that is
/// one of the inputs.
void build_table_from_files(std::span<const std::string> inputs, const std::string& output,
                            const read_options& reading, const table_plan& plan,
                            const build_options& building, const progress_report& report);

}  // namespace hashbound::detail
