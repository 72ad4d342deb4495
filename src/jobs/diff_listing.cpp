#include "jobs/diff_listing.hpp"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "jobs/diff_json.hpp"
#include "jobs/shown_text.hpp"

namespace hashbound::detail {
namespace {

constexpr std::array<const char*, 2> side_marks{"-", "+"};
constexpr std::array<const char*, 2> side_colours{"\x1b[31m", "\x1b[32m"};
constexpr const char* change_colour = "\x1b[33m";

/// Lines of pieces, which are padded to the widest of their stop. Widths only grow, so the lines
/// can be written a block at a time.
class aligned_lines {
 public:
  static constexpr std::size_t no_stop = ~std::size_t{0};

  aligned_lines(std::size_t stops, bool is_coloured) : widths_(stops), is_coloured_(is_coloured) {}

  /// At least `gap` spaces follow it, unless it ends its line.
  void add(std::string_view text, std::size_t stop, const char* colour, std::size_t gap = 2) {
    // One long cell must not push all other lines apart.
    constexpr std::size_t widest_aligned = 40;
    const std::size_t width = shown_width(text);
    if (stop != no_stop && width <= widest_aligned) widths_[stop] = std::max(widths_[stop], width);
    const bool paints = is_coloured_ && colour != nullptr;
    if (paints) texts_ += colour;
    texts_ += text;
    if (paints) texts_ += "\x1b[m";
    pieces_.push_back({texts_.size(), width, stop, gap});
  }

  void end_line() { pieces_.back().gap = 0; }
  [[nodiscard]] bool is_full() const noexcept {
    return pieces_.size() > 20000 || texts_.size() > 500000;
  }

  std::string take() {
    std::string lines;
    std::size_t start = 0;
    for (const auto& [end, width, stop, gap] : pieces_) {
      lines.append(texts_, start, end - start);
      start = end;
      const std::size_t padding = stop == no_stop ? 0 : std::max(widths_[stop], width) - width;
      gap == 0 ? lines.append("\n") : lines.append(padding + gap, ' ');
    }
    texts_.clear();
    pieces_.clear();
    return lines;
  }

 private:
  struct piece {
    std::size_t end;
    std::size_t width;
    std::size_t stop;
    /// 0 at the end of a line.
    std::size_t gap;
  };

  std::vector<std::size_t> widths_;
  bool is_coloured_;
  std::string texts_;
  std::vector<piece> pieces_;
};

/// Each column is a stop. Two more are for the name and the old text of a changed cell.
class change_lister {
 public:
  change_lister(const diff_plan& plan, bool is_coloured)
      : lines(plan.columns.size() + 2, is_coloured), plan_(&plan), others_(plan.columns_in) {
    names_.reserve(plan.columns.size());
    for (const diff_column& column : plan.columns) names_.push_back(shown_cell(column.name));
    for (std::vector<std::size_t>& columns : others_) {
      std::erase_if(columns,
                    [&](std::size_t at) { return std::ranges::count(plan.keys, at) != 0; });
    }
  }

  void add_column(std::size_t side, std::size_t column) {
    lines.add(std::string{side_marks[side]} + " column " + names_[column], aligned_lines::no_stop,
              side_colours[side]);
    lines.end_line();
  }

  void add_row(const diff_row& row, std::size_t side) {
    lines.add(side_marks[side], aligned_lines::no_stop, side_colours[side], 1);
    for (const auto* columns : {&plan_->keys, &std::as_const(others_[side])}) {
      for (const std::size_t column : *columns) {
        lines.add(member(row, column), column, side_colours[side]);
      }
    }
    lines.end_line();
  }

  void add_changed_cells(const row_change& change) {
    const diff_row& before = *change.rows[old_side];
    const diff_row& after = *change.rows[new_side];
    const std::size_t name_stop = plan_->columns.size();
    for (const std::size_t column : change.columns) {
      lines.add("~", aligned_lines::no_stop, change_colour, 1);
      for (const std::size_t key : plan_->keys) lines.add(member(before, key), key, change_colour);
      const bool shows_kinds = plan_->compares_kinds && before.kind(column) != after.kind(column);
      lines.add(names_[column], name_stop, nullptr);
      lines.add(cell(before, column, shows_kinds), name_stop + 1, side_colours[old_side], 1);
      lines.add("->", aligned_lines::no_stop, nullptr, 1);
      lines.add(cell(after, column, shows_kinds), aligned_lines::no_stop, side_colours[new_side]);
      lines.end_line();
    }
  }

  aligned_lines lines;

 private:
  /// A cell with a bracket is in quotes, so none can be taken for a kind.
  static std::string cell(const diff_row& row, std::size_t column, bool shows_kind) {
    const json_kind kind = row.kind(column);
    if (kind > json_kind::null && !shows_kind) return shown_cell(row.cells[column]);
    const std::string name = std::string{'('} + kind_name(kind) + ')';
    return kind > json_kind::null ? shown_cell(row.cells[column]) + ' ' + name : name;
  }

  [[nodiscard]] std::string member(const diff_row& row, std::size_t column) const {
    const std::string text = cell(row, column, false);
    return plan_->is_list ? text : names_[column] + '=' + text;
  }

  const diff_plan* plan_;
  std::vector<std::string> names_;
  /// The columns of each side, without the key's.
  std::array<std::vector<std::size_t>, 2> others_;
};

}  // namespace

void write_listing(const diff_plan& plan, change_reader& changes, bool is_coloured,
                   buffered_output& output) {
  change_lister lister{plan, is_coloured};
  for (const std::size_t side : {old_side, new_side}) {
    for (const std::size_t column : plan.only_in(side)) lister.add_column(side, column);
  }
  while (const row_change* change = changes.next()) {
    if (change->is_changed()) {
      lister.add_changed_cells(*change);
    } else {
      lister.add_row(*change->rows[change->side()], change->side());
    }
    if (lister.lines.is_full()) output.write(lister.lines.take());
  }
  output.write(lister.lines.take());
}

std::string column_summary(const diff_plan& plan, const change_counts& counts, bool is_coloured) {
  aligned_lines lines{1, is_coloured};
  const auto add = [&lines](const std::string& name, const std::string& state, const char* colour) {
    lines.add(name, 0, colour);
    lines.add(state, aligned_lines::no_stop, colour);
    lines.end_line();
  };
  for (const std::size_t at : counted_columns(plan, counts)) {
    const std::uint64_t count = counts.changed_cells[at];
    add(shown_cell(plan.columns[at].name), std::to_string(count) + " changed",
        count == 0 ? nullptr : change_colour);
  }
  for (const std::size_t side : {old_side, new_side}) {
    for (const std::size_t at : plan.only_in(side)) {
      add(shown_cell(plan.columns[at].name), side == old_side ? "removed" : "added",
          side_colours[side]);
    }
  }
  return lines.take();
}

}  // namespace hashbound::detail
