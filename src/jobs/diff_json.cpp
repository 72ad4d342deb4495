#include "jobs/diff_json.hpp"

#include <array>
#include <charconv>
#include <vector>

#include "core/text.hpp"
#include "jobs/cell_writing.hpp"

namespace hashbound::detail {
namespace {

void append_json_bytes(std::string& json, std::string_view bytes) {
  std::string room;
  append_json_string(json, text_of_cell(bytes_type(), bytes, room));
}

std::vector<std::string> json_names_of(const diff_plan& plan) {
  std::vector<std::string> names(plan.columns.size());
  for (std::size_t at = 0; at < names.size(); ++at) {
    const std::string& name = plan.columns[at].name;
    (utf8_prefix(name) == name.size() ? append_json_string : append_json_bytes)(names[at], name);
  }
  return names;
}

/// Replaces the comma after the last item, if there is one.
void close_with(std::string& json, char bracket) {
  if (json.back() == ',') json.pop_back();
  json += bracket;
}

class json_change_writer {
 public:
  json_change_writer(const diff_plan& plan, bool holds_bytes)
      : plan_(&plan),
        names_(json_names_of(plan)),
        append_cell_(holds_bytes ? append_json_bytes : append_json_string) {}

  std::string_view line_of_column(std::size_t side, std::size_t column) {
    line_ = side == old_side ? R"({"change":"column_removed")" : R"({"change":"column_added")";
    return line_.append(R"(,"column":)").append(names_[column]).append("}\n");
  }

  std::string_view line_of(const row_change& change) {
    const diff_row& row = *change.rows[change.side()];
    line_.assign(R"({"change":")").append(change.name()).append(R"(","key":{)");
    for (const std::size_t column : plan_->keys) append_member(row, column);
    close_with(line_, '}');
    if (change.is_changed()) {
      append_cells(change);
      if (plan_->compares_kinds) append_types(change);
    } else {
      line_ += R"(,"row":{)";
      for (const std::size_t column : plan_->columns_in[change.side()]) {
        if (row.kind(column) != json_kind::missing) append_member(row, column);
      }
      close_with(line_, '}');
    }
    return line_ += "}\n";
  }

 private:
  void append_member(const diff_row& row, std::size_t column) {
    append_cell_(line_.append(names_[column]) += ':', row.cells[column]);
    line_ += ',';
  }

  void append_cells(const row_change& change) {
    line_ += R"(,"cells":{)";
    for (const std::size_t column : change.columns) {
      append_cell_(line_.append(names_[column]) += ":[", change.rows[old_side]->cells[column]);
      append_cell_(line_ += ',', change.rows[new_side]->cells[column]);
      line_ += "],";
    }
    close_with(line_, '}');
  }

  /// Without them, 7 that became "7" would seem unchanged.
  void append_types(const row_change& change) {
    std::string types;
    for (const std::size_t column : change.columns) {
      const json_kind before = change.rows[old_side]->kind(column);
      const json_kind after = change.rows[new_side]->kind(column);
      if (before == after) continue;
      types += names_[column] + ":[\"" + kind_name(before) + "\",\"" + kind_name(after) + "\"],";
    }
    if (!types.empty()) close_with(line_.append(R"(,"types":{)").append(types), '}');
  }

  const diff_plan* plan_;
  std::vector<std::string> names_;
  void (*append_cell_)(std::string&, std::string_view);
  std::string line_;
};

}  // namespace

const char* kind_name(json_kind kind) noexcept {
  constexpr std::array names{"missing", "null", "boolean", "number", "string", "nested"};
  return names[static_cast<std::size_t>(kind)];
}

void write_json_changes(const diff_plan& plan, change_reader& changes, bool holds_bytes,
                        buffered_output& output) {
  json_change_writer writer{plan, holds_bytes};
  for (const std::size_t side : {old_side, new_side}) {
    for (const std::size_t column : plan.only_in(side)) {
      output.write(writer.line_of_column(side, column));
    }
  }
  while (const row_change* change = changes.next()) output.write(writer.line_of(*change));
}

std::string json_summary(const table_diff& diff, const change_counts& counts) {
  const diff_plan& plan = diff.plan();
  const std::vector<std::string> names = json_names_of(plan);
  std::string json = "{";
  const auto add_count = [&json](std::string_view name, std::uint64_t count) {
    json.append(name).append(":").append(std::to_string(count)) += ',';
  };
  add_count(R"("added")", counts.only_in[new_side]);
  add_count(R"("removed")", counts.only_in[old_side]);
  add_count(R"("changed")", counts.changed);
  json += R"("changed_cells":{)";
  for (const std::size_t at : counted_columns(plan, counts))
    add_count(names[at], counts.changed_cells[at]);
  close_with(json, '}');
  for (const std::size_t side : {new_side, old_side}) {
    json += side == new_side ? R"(,"added_columns":[)" : R"(,"removed_columns":[)";
    for (const std::size_t column : plan.only_in(side)) json += names[column] + ',';
    close_with(json, ']');
  }
  add_count(R"(,"repeated_keys")", counts.repeated_keys);
  add_count(R"("old_rows")", diff.sides()[old_side].rows);
  add_count(R"("new_rows")", diff.sides()[new_side].rows);
  std::array<char, 32> bound{};
  std::to_chars(bound.begin(), bound.end(), diff.error_bound());
  return json + R"("error_bound":)" + bound.data() + "}\n";
}

}  // namespace hashbound::detail
