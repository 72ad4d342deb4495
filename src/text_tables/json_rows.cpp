#include "text_tables/json_rows.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace hashbound::detail {
namespace {

column_order order_of_members(std::span<const std::string> names) {
  table_shape shape;
  shape.names.assign(names.begin(), names.end());
  shape.cells = shape.columns = names.size();
  column_order order{shape};
  // Columns without a name go by their place, which a member does not have.
  std::ranges::sort(std::span{order.sorted}.subspan(order.names.size()), {},
                    [names](std::size_t member) -> const std::string& { return names[member]; });
  return order;
}

/// Folding and sorting names takes longer than parsing them, and sparse objects have few sets.
class member_orders {
 public:
  /// Valid until the next call.
  const column_order& of(std::span<const std::string> names) {
    key_.clear();
    // No name holds this byte, since all are UTF-8.
    for (const std::string& name : names) key_.append(name).push_back('\xff');
    if (const auto found = known_.find(key_); found != known_.end()) return found->second;
    if (bytes_ > most_bytes) {
      known_.clear();
      bytes_ = 0;
    }
    bytes_ += 4 * key_.size() + 80 * names.size() + 200;
    return known_.emplace(key_, order_of_members(names)).first->second;
  }

 private:
  static constexpr std::size_t most_bytes = std::size_t{1} << 21;

  std::map<std::string, column_order> known_;
  std::string key_;
  /// About what `known_` takes.
  std::size_t bytes_ = 0;
};

/// Whether a value of another type could have the same text.
bool has_twin_of_other_type(const json_cell& cell) {
  const std::string_view text = cell.text;
  return cell.kind != json_kind::string || text.empty() || is_json_number(text) || text == "true" ||
         text == "false" || text.starts_with('{') || text.starts_with('[');
}

class json_row_maker {
 public:
  json_row_maker(row_form form, const json_row_sink& sink) : form_(form), sink_(&sink) {}

  void add(const json_line& line) {
    const json_object& object = line.object;
    if (object.has_new_names) order_ = &orders_.of(object.names);
    cells_.clear();
    for (const json_cell& cell : object.cells) cells_.push_back(cell.text);
    const auto record = order_->record_of(cells_, room_);
    if (form_ == row_form::typed) return (*sink_)(with_kinds(record, object), line);
    findings.has_lost_types =
        findings.has_lost_types || std::ranges::any_of(object.cells, has_twin_of_other_type);
    if (record.size() == 1) {
      ++findings.empty_rows;
      return;
    }
    if (!first_header_) first_header_ = order_->header;
    findings.is_sparse = findings.is_sparse || order_->header != *first_header_;
    (*sink_)(form_ == row_form::record ? record : order_->filled_cells_of(record, cells_), line);
  }

  json_findings findings;

 private:
  std::span<const std::string_view> with_kinds(std::span<const std::string_view> record,
                                               const json_object& object) {
    kinds_.clear();
    for (const std::size_t at : order_->sorted) kinds_ += static_cast<char>(object.cells[at].kind);
    room_.resize(record.size());
    room_.emplace_back(kinds_);
    return room_;
  }

  row_form form_;
  const json_row_sink* sink_;
  member_orders orders_;
  const column_order* order_ = nullptr;
  std::optional<std::string> first_header_;
  std::vector<std::string_view> cells_;
  std::vector<std::string_view> room_;
  std::string kinds_;
};

}  // namespace

json_findings read_json_rows(input& text, const read_options& options, row_form form,
                             const json_row_sink& sink) {
  json_lines_reader reader{text, options};
  json_row_maker rows{form, sink};
  reader.read_objects([&rows](const json_line& line) { rows.add(line); });
  rows.findings.first_names = reader.names();
  return rows.findings;
}

void read_json_cells(input& text, const read_options& options, const row_reader::cells_sink& sink) {
  std::vector<std::string_view> cells;
  std::string kinds;
  json_lines_reader{text, options}.read_objects([&](const json_line& line) {
    cells.clear();
    kinds.clear();
    for (const json_cell& cell : line.object.cells) {
      cells.push_back(cell.text);
      kinds += static_cast<char>(cell.kind);
    }
    cell_row row{cells, kinds, line.written};
    if (line.object.has_new_names) row.names = line.object.names;
    sink(row);
  });
}

}  // namespace hashbound::detail
